// Draws each .turntable of a report from the data inside it.

const SECONDS_PER_SWEEP = 8;

function start(root) {
  const find = (selector) => root.querySelector(selector);
  const data = JSON.parse(find("script").textContent), steps = data.crank_angle.length;
  const [slider, play, tip, stage, drive] = ["input", ".play", ".tip", ".stage", ".drive"].map(find);
  const step = () => (slider ? slider.valueAsNumber : 0), disc = () => data.discs[find("select.disc").selectedIndex];
  let movers = [], pointed = null, timer = null;

  function build() {
    const [charts, tables] = [".charts", ".contacts"].map(find);
    charts.replaceChildren();
    tables.replaceChildren();
    movers = [drawDrive(drive, data, disc())];
    for (const [name, group] of Object.entries(disc().groups)) {
      movers.push(drawBars(charts, drive.namespaceURI, data, name, group, find(".quantity").value), drawTable(tables, name, group));
    }
    move();
  }

  function move() {
    for (const mover of movers) mover(step());
    const angle = +data.crank_angle[step()].toFixed(3);
    const texts = {
      disc: find("select.disc").value,
      "crank-angle": angle,
      windup: shown(data.windup[step()]),
      "bearing-load": shown(disc().bearing_load[step()]),
    };
    for (const output of root.querySelectorAll("output")) output.textContent = texts[output.className];
    slider?.setAttribute("aria-valuetext", `${angle} degrees`);
    explain();
  }

  function explain() {
    for (const node of stage.querySelectorAll("[data-group]")) {
      node.classList.toggle("pointed", node.dataset.group === pointed?.group && node.dataset.number === pointed?.number);
    }
    tip.hidden = !pointed;
    const group = pointed && disc().groups[pointed.group];
    if (group) tip.textContent = describe(group, pointed.number - group.first, step());
  }

  function point(event) {
    pointed = event.target.closest("[data-group]")?.dataset;
    explain();
    placeTip(tip, event);
  }

  function unpoint() {
    pointed = null;
    explain();
  }

  function setPlaying(playing) {
    clearInterval(timer);
    const stride = Math.ceil(steps / (30 * SECONDS_PER_SWEEP));
    const advance = () => {
      slider.value = (step() + stride) % steps;
      move();
    };
    timer = playing ? setInterval(advance, Math.min((1000 * SECONDS_PER_SWEEP * stride) / steps, 500)) : null;
    play.textContent = playing ? "Pause" : "Play";
  }

  for (const select of root.querySelectorAll("select")) select.addEventListener("change", build);
  slider?.addEventListener("input", () => {
    setPlaying(false);
    move();
  });
  play?.addEventListener("click", () => setPlaying(timer === null));
  stage.addEventListener("pointermove", point);
  stage.addEventListener("pointerdown", point);
  // A finger leaves as it lifts, and would hide the numbers that it asked for.
  stage.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && unpoint());
  addEventListener("wheel", unpoint, { passive: true });
  addEventListener("touchmove", unpoint, { passive: true });
  root.hidden = false;
  build();
}

document.querySelectorAll(".turntable").forEach(start);

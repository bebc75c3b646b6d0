// Small helpers. Only `setHtml` takes markup, and only that of the report's templates, which escape users' text.

export const find = (selector, root = document) => root.querySelector(selector);
export const findAll = (selector, root = document) => [...root.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== `${value}`) node.setAttribute(name, value);
}

const markup = new WeakMap();
export function setHtml(node, html) {
  if (markup.get(node) !== html) node.innerHTML = html;
  markup.set(node, html);
}

export function setItems(list, texts) {
  if (findAll("li", list).map((item) => item.textContent).join("\n") === texts.join("\n")) return;
  list.replaceChildren(...texts.map((text) => element("li", {}, text)));
}

// `options` holds a value and a label for each. The choice stays, if it is still among them.
export function setOptions(select, options) {
  if (JSON.stringify([...select.options].map((one) => [one.value, one.text])) === JSON.stringify(options)) return;
  const chosen = select.value;
  select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
}

// A button that is switched off keeps the keyboard's focus.
export function setEnabled(button, isEnabled) {
  setAttribute(button, "aria-disabled", !isEnabled);
}

export function onClick(target, action) {
  const button = typeof target === "string" ? find(target) : target;
  button.addEventListener("click", () => button.getAttribute("aria-disabled") !== "true" && action());
}

// Put `nodes` in `parent` in this order, and move none that is in place: it may have the focus.
export function arrange(parent, nodes) {
  for (const child of [...parent.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, place) => parent.children[place] === node || parent.insertBefore(node, parent.children[place] ?? null));
}

// A browser may refuse storage, and the page must work without.
function store(area) {
  return {
    get(name) {
      try {
        return JSON.parse(window[area].getItem(`trochos ${name}`));
      } catch {
        return null;
      }
    },
    set(name, value) {
      try {
        window[area].setItem(`trochos ${name}`, JSON.stringify(value));
      } catch {
        // Only a convenience is lost.
      }
    },
  };
}

export const forTab = store("sessionStorage"), forGood = store("localStorage");

// With a capital, unless it starts with a key or a file's name.
export function sentence(text) {
  return /^(\S+( = |:|,) ?|[^:]*\.\w+: )/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

export function refuse(text) {
  find("#refusal").hidden = !text;
  setText(find("#refusal div"), sentence(text ?? ""));
}

// Building the page. Strings become text nodes, never markup.

/** `tag` may name classes, as in "div.row". Attributes that start with "on" are listeners. */
export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null)
      element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, children);
}

/** Replaces the children. The focus and what is being typed pass to the control of that name. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  const kept = children.flat(Infinity).filter((child) => child != null && child !== false);
  // Removing a field would make it save half of a number.
  const quiet = (event) => event.stopPropagation();
  element.addEventListener("blur", quiet, true);
  element.replaceChildren(...kept);
  element.removeEventListener("blur", quiet, true);
  const heir = focused?.name && element.querySelector(`[name="${CSS.escape(focused.name)}"]`);
  if (heir) heir.focus({ preventScroll: true });
  if (heir?.type === "text") {
    if (focused.unsaved) Object.assign(heir, { value: focused.value, unsaved: true });
    heir.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
  return element;
}

/** Resolves once no button is held down. One that is drawn anew meanwhile loses its click. */
export async function released() {
  while (document.querySelector("button:active, summary:active")) {
    await new Promise(requestAnimationFrame);
  }
}

export const button = (label, onclick, attributes) =>
  h("button", { type: "button", onclick, ...attributes }, label);

export const field = (label, control) => h("label.field", null, h("span", null, label), control);

export const row = (...children) => h("div.row", null, children);

export const hint = (...children) => h("p.hint", null, children);

export const section = (title, ...children) => h("section", null, h("h2", null, title), children);

export const folded = (title, ...children) =>
  h("details", null, h("summary", null, title), children);

/** Numbers too: a browser's own number field drops a decimal comma in silence. */
export const textBox = (name, attributes) =>
  h("input", { type: "text", name, autocomplete: "off", spellcheck: "false", ...attributes });

/** Saves on Enter and on leaving. "change" does not come for text that `fill` has passed on. */
export function savingBox(name, save, attributes) {
  function done({ target }) {
    if (!target.unsaved) return;
    target.unsaved = false;
    save(target.value);
  }
  return textBox(name, {
    ...attributes,
    oninput: ({ target }) => Object.assign(target, { unsaved: true }),
    onblur: done,
    onkeydown: (event) => event.key === "Enter" && done(event),
  });
}

export const tick = (label, name, attributes) =>
  h("label.tick", null, h("input", { type: "checkbox", name, ...attributes }), label);

export const choice = (name, options, value, attributes) =>
  setOptions(h("select", { name, ...attributes }), options, value);

/** An option is a value, or a value and its label. A value that is not among them is added. */
export function setOptions(select, options, value) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  if (value != null && !pairs.some(([own]) => String(own) === String(value))) {
    pairs.push([value, value]);
  }
  select.replaceChildren(...pairs.map(([own, label]) => new Option(label, own)));
  if (value != null) select.value = value;
  return select;
}

/** The form's filled fields, as typed. */
export function entered(form) {
  const filled = [...form.elements]
    .filter((control) => control.name && control.tagName !== "BUTTON")
    .map((c) => [c.name, c.type === "checkbox" ? c.checked : c.value.trim()]);
  return Object.fromEntries(filled.filter(([, value]) => value !== ""));
}

export function form(submitted, ...children) {
  let busy = false; // a second Enter must not log a reading twice
  async function onsubmit(event) {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await submitted(entered(event.target), event.target);
    } finally {
      busy = false;
    }
  }
  return h("form", { onsubmit }, children);
}

export const submit = (label) => h("button.primary", { type: "submit" }, label);

/** Resolves to the dialog's fields, or to null if it was cancelled. */
export function ask(title, content, agree, decline = "Cancel") {
  return new Promise((resolve) => {
    let answer = null;
    const accept = (values) => {
      answer = values;
      dialog.close();
    };
    const no = button(decline, () => dialog.close());
    const body = form(accept, h("h2", null, title), content, row(no, agree && submit(agree)));
    const dialog = h("dialog", { "aria-label": title }, body);
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(answer);
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

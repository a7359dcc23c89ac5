// Keeps what is typed into a form on this device until the server has taken it, and shows that a
// submit is under way. A form opts out of drafts with data-no-draft.
(() => {
  const PREFIX = "kraal.draft.1:";
  const SENT = "kraal.sent.1";
  const KEEP_MS = 7 * 24 * 3600 * 1000;
  const PATIENCE_MS = 20000;
  const user = document.body.dataset.user;
  const formsOnPage = () => [...document.querySelectorAll("main form[method=post]")];
  const forms = formsOnPage();

  // Storage can be switched off or full; forms must work all the same.
  const safely = (action) => { try { return action(); } catch { return null; } };
  const keyOf = (form) => `${PREFIX}${user}:${location.pathname}${location.search}:${forms.indexOf(form)}`;
  const keepsDraft = (form) => user && forms.includes(form) && !("noDraft" in form.dataset);
  const forget = (key) => safely(() => localStorage.removeItem(key));
  const isTick = (field) => field.type === "checkbox" || field.type === "radio";
  const nameOf = (field) => (isTick(field) ? `${field.name}=${field.value}` : field.name);
  const fieldsOf = (form) => [...form.elements].filter((field) =>
    field.name && !field.disabled && !["hidden", "password", "file", "submit", "button", "fieldset"].includes(field.type));

  function read(field) {
    if (isTick(field)) return field.checked;
    return field.multiple ? [...field.selectedOptions].map((option) => option.value) : field.value;
  }

  function write(field, value) {
    if (isTick(field)) field.checked = value;
    else if (field.multiple) for (const option of field.options) option.selected = value.includes(option.value);
    else field.value = value;
  }

  function remember(form) {
    if (!keepsDraft(form)) return;
    const values = Object.fromEntries(fieldsOf(form).map((field) => [nameOf(field), read(field)]));
    const draft = { at: Date.now(), version: form.elements.row_version?.value, values };
    safely(() => localStorage.setItem(keyOf(form), JSON.stringify(draft)));
  }

  function restore(form) {
    const draft = safely(() => JSON.parse(localStorage.getItem(keyOf(form))));
    if (!draft || !keepsDraft(form)) return;
    const differing = fieldsOf(form).filter((field) =>
      nameOf(field) in draft.values && String(read(field)) !== String(draft.values[nameOf(field)]));
    if (!differing.length) return;
    for (const field of differing) write(field, draft.values[nameOf(field)]);
    // With the draft's own version, the server notices if someone has changed the row since.
    if (draft.version && form.elements.row_version) form.elements.row_version.value = draft.version;
    const note = element("div", "alert alert-info", "What you typed earlier has been put back. It is not saved yet. ");
    const discard = element("button", "btn btn-sm btn-outline-primary", "Discard it");
    discard.type = "button";
    discard.addEventListener("click", () => { forget(keyOf(form)); form.reset(); location.reload(); });
    note.setAttribute("role", "status");
    note.append(discard);
    form.prepend(note);
  }

  function element(tag, className, textContent) {
    return Object.assign(document.createElement(tag), { className, textContent });
  }

  function draftKeys() {
    return safely(() => Object.keys(localStorage).filter((key) => key.startsWith(PREFIX))) ?? [];
  }

  // The server took a submit if it redirected while we were still signed in, or answered with data-saved.
  function settleLastSubmit() {
    const key = safely(() => sessionStorage.getItem(SENT));
    const redirected = performance.getEntriesByType("navigation")[0]?.redirectCount > 0;
    const taken = redirected && document.body.dataset.method === "GET";
    if (key && user && (taken || document.querySelector("[data-saved]"))) forget(key);
    safely(() => sessionStorage.removeItem(SENT));
  }

  function settle(form) {
    form.removeAttribute("aria-busy");
    form.querySelector(".sending-note")?.remove();
  }

  function showNote(form, text) {
    settle(form);
    const note = element("p", "sending-note", text);
    note.setAttribute("role", "status");
    form.append(note);
    note.scrollIntoView({ block: "nearest" });
    return note;
  }

  function showSending(form) {
    const files = [...form.querySelectorAll("[type=file]")].flatMap((field) => [...field.files]);
    const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
    const note = showNote(form, megabytes < 0.5 ? "Sending…" : `Sending ${megabytes.toFixed(1)} MB… Keep this page open.`);
    form.setAttribute("aria-busy", "true");
    setTimeout(() => {
      if (!note.isConnected) return;
      form.removeAttribute("aria-busy");
      note.textContent = "Still sending. On a slow line this can take some minutes.";
    }, PATIENCE_MS);
  }

  document.addEventListener("input", (event) => remember(event.target.form));
  document.addEventListener("click", (event) => {
    if (event.target.matches("form [data-discard]")) forget(keyOf(event.target.closest("form")));
  });
  document.addEventListener("submit", (event) => {
    const form = event.target;
    if ("signOut" in form.dataset) draftKeys().forEach(forget);
    if (event.defaultPrevented || !forms.includes(form)) return;
    if (form.hasAttribute("aria-busy")) return event.preventDefault();
    remember(form);
    // Staying on the page keeps a chosen file too, which a draft cannot. The browser may be wrong about
    // the connection, as with a server on this machine, so a second press goes ahead.
    if (!navigator.onLine && !form.querySelector(".offline-note")) {
      const note = showNote(form, "You are offline, so nothing was sent. What you typed is still here: try again when you have a signal.");
      note.classList.add("offline-note");
      return event.preventDefault();
    }
    safely(() => sessionStorage.setItem(SENT, keyOf(form)));
    if (!("download" in form.dataset)) showSending(form);
  });
  // A form may arrive after its page, once a job has answered.
  document.addEventListener("htmx:afterSettle", () => {
    const late = formsOnPage().filter((form) => !forms.includes(form));
    forms.push(...late);
    late.forEach(restore);
  });
  window.addEventListener("pageshow", (event) => event.persisted && forms.forEach(settle));

  settleLastSubmit();
  for (const key of draftKeys()) {
    if (!(Date.now() - safely(() => JSON.parse(localStorage.getItem(key)).at) < KEEP_MS)) forget(key);
  }
  if (document.body.dataset.method === "GET") forms.forEach(restore);
  document.querySelector(".error-summary")?.focus();
})();

// Typing readings on a phone.
//
// Every keystroke is kept in localStorage as a draft. Saving a machine turns its drafts into readings that wait there
// until the server has said that it has stored them. So a lost signal, a closed page or a flat battery loses nothing.
// <form data-stop="TAG"> works like that. <form data-with-readings> hands its readings to console.js instead.

(() => {
  const PREFIX = "wearline.reading.";
  const DRAFT = "wearline.draft.";
  const RETRY_MS = 5000;
  const PATIENCE_MS = 30_000;
  const BATCH = 50;
  const CLOSE = 0.4;
  const SAME_VISIT_MS = 2 * 3600_000; // Within this time, a new value in a saved field corrects that reading.
  const DRAFT_LIFE_MS = 7 * 86400_000;

  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const button = (text, onclick) => element("button", { type: "button", className: "quiet", onclick }, text);

  // Storage. Each reading has an entry of its own, so that two open pages cannot overwrite each other's.

  const load = (name) => JSON.parse(localStorage.getItem(name));
  const keep = (reading) => localStorage.setItem(PREFIX + reading.key, JSON.stringify(reading));
  const names = (prefix) => Object.keys(localStorage).filter((name) => name.startsWith(prefix));
  const readings = () => names(PREFIX).map(load).sort((a, b) => a.saved - b.saved);
  const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("-");
  const isThisVisit = (reading) => Date.now() - reading.saved < SAME_VISIT_MS;

  function forgetOldEntries() {
    for (const reading of readings()) {
      if (reading.status === "stored" && !isThisVisit(reading)) localStorage.removeItem(PREFIX + reading.key);
    }
    for (const name of names(DRAFT)) {
      if (Date.now() - load(name).typed > DRAFT_LIFE_MS) localStorage.removeItem(name);
    }
  }

  // One field.

  class Field {
    constructor(holder) {
      Object.assign(this, JSON.parse(holder.dataset.reading));
      this.asset = holder.closest("form").dataset.stop;
      this.input = holder.querySelector("input");
      this.verdict = holder.querySelector(".verdict");
      this.draftName = DRAFT + JSON.stringify([this.asset, this.series]);
      this.confirmed = null;
      this.input.addEventListener("change", () => this.check());
      if (this.asset) this.input.addEventListener("input", () => this.keepDraft());
    }

    get text() {
      return this.input.value.trim().replace("−", "-");
    }

    // NaN for text that is no number. A decimal comma is as good as a point.
    get value() {
      return /^[-+]?(\d{1,15}[.,]?\d*|[.,]\d+)$/.test(this.text) ? Number(this.text.replace(",", ".")) : NaN;
    }

    keepDraft() {
      localStorage.setItem(this.draftName, JSON.stringify({ text: this.input.value, typed: Date.now() }));
    }

    questionAbout(value) {
      const fails = ({ above, below }) => (above !== null && value > above) || (below !== null && value < below);
      return this.checks.find(fails)?.question;
    }

    // Shows what there is to say of the value. True if it can be saved.
    check() {
      this.verdict.replaceChildren();
      if (this.text === "") return true;
      if (Number.isNaN(this.value)) return this.say("error", _("This is not a number."));
      const question = this.confirmed === this.value ? undefined : this.questionAbout(this.value);
      if (question) return this.ask(question);
      const isPast = (level) => level !== null && (this.falls ? this.value <= level : this.value >= level);
      if (isPast(this.limit)) this.say("error", _("This is at or past the limit."));
      else if (isPast(this.warning)) this.say("ask", _("This is at or past the warning level."));
      return true;
    }

    ask(question) {
      const answer = (value) => () => {
        this.confirmed = value;
        this.input.value = value;
        this.input.dispatchEvent(new Event("input"));
        this.check();
      };
      // A slip of the decimal mark is offered only if it would bring the value close to the last one.
      const slips = [0.1, 10, 0.01, 100, 0.001, 1000].map((factor) => Number((this.value * factor).toPrecision(12)));
      const meant = slips.find((value) => Math.abs(value / this.last_value - 1) < CLOSE && !this.questionAbout(value));
      const buttons = [button(_("Yes, {value} is right", { value: this.value }), answer(this.value))];
      if (meant !== undefined) buttons.push(button(_("No, it is {value}", { value: meant }), answer(meant)));
      const doubt = _("Is {value} {unit} right?", { value: this.value, unit: this.unit });
      return this.say("ask", `${doubt} ${question}`, element("div", { className: "actions" }, ...buttons));
    }

    say(kind, ...content) {
      this.verdict.replaceChildren(element("div", { className: `message ${kind}` }, ...content));
      return false;
    }
  }

  const fieldsOf = new Map(all("form[data-stop], form[data-with-readings]").map((form) => [form, all("[data-reading]", form).map((holder) => new Field(holder))]));
  const stopForms = all("form[data-stop]");

  // The filled fields, or null if one of them still needs an answer.
  function checkedFields(form) {
    const doubtful = fieldsOf.get(form).filter((field) => !field.check());
    doubtful[0]?.input.scrollIntoView({ block: "center" });
    return doubtful.length ? null : fieldsOf.get(form).filter((field) => field.text !== "");
  }

  // Saving a machine.

  // A reading with a time of its own belongs to no visit: the next one in that field is another reading.
  const savedIn = (field, saved) =>
    saved.findLast((r) => r.asset === field.asset && r.parameter === field.series && isThisVisit(r) && !r.dated);

  function save(form) {
    const filled = checkedFields(form);
    if (!filled) return;
    if (!filled.length) return tell(form, "error", _("Type a value first."));
    const dated = form.querySelector("[data-time]")?.value;
    const note = form.querySelector("[data-note]").value;
    const saved = readings();
    for (const field of filled) {
      const before = dated ? undefined : savedIn(field, saved);
      // A draft from this morning was measured this morning.
      const time = dated ? momentOf(dated) : new Date(load(field.draftName)?.typed ?? Date.now()).toISOString();
      const about = { asset: field.asset, parameter: field.series, label: field.label, dated: Boolean(dated) };
      if (before?.value !== field.value || before.note !== note) {
        keep({ key: newKey(), time, saved: Date.now(), ...about, ...before, value: field.value, note, status: "waiting" });
      }
      localStorage.removeItem(field.draftName);
      if (dated) field.input.value = "";
    }
    tell(form, "done", ngettext("Saved {n} reading.", "Saved {n} readings.", filled.length));
    goOnFrom(form.closest("details"));
    send();
  }

  function tell(form, kind, text) {
    form.querySelector(":scope > .message")?.remove();
    form.append(element("p", { className: `message ${kind}` }, text));
  }

  function goOnFrom(stop) {
    if (!stop) return;
    stop.open = false;
    const stops = all("details.stop");
    const next = stops.slice(stops.indexOf(stop) + 1).find((other) => "due" in other.dataset);
    if (!next) return;
    next.open = true;
    next.querySelector("input").focus({ preventScroll: true });
    next.scrollIntoView();
  }

  // Sending.

  let isSending = false;
  let trouble = "";

  async function post(batch) {
    // The server mends the times if this phone's clock is off. A time that the user gave needs no mending.
    const clock = batch[0].dated ? undefined : new Date().toISOString();
    const sent = batch.map(({ key, asset, parameter, time, value, note }) => ({ key, asset, parameter, time, value, note, confirmed: true }));
    const response = await fetch("/api/v1/hand-readings", {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRF-Token": document.querySelector("meta[name=csrf]").content },
      body: JSON.stringify({ readings: sent, clock }),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    if ([401, 403].includes(response.status)) throw new Error(_("Load this page again and sign in as a technician to send them."));
    const answer = await response.json();
    if (response.status === 422 && batch.length === 1) return [{ status: "rejected", message: answer.detail }];
    if (response.status === 422) return (await Promise.all(batch.map((reading) => post([reading])))).flat();
    if (!response.ok) throw new Error(answer.detail);
    return answer.readings;
  }

  async function send() {
    show();
    if (isSending) return;
    isSending = true;
    try {
      for (let waiting; (waiting = readings().filter((r) => r.status === "waiting")).length; show()) {
        const batch = waiting.filter((reading) => reading.dated === waiting[0].dated).slice(0, BATCH);
        const outcomes = await post(batch);
        batch.forEach((reading, index) => {
          const now = load(PREFIX + reading.key);
          const isUnchanged = now?.value === reading.value && now.note === reading.note;
          if (isUnchanged) keep({ ...now, status: outcomes[index].status, message: outcomes[index].message });
        });
      }
      trouble = "";
    } catch (error) {
      trouble = error.name === "Error" ? error.message : _("They are sent when the server can be reached.");
    } finally {
      isSending = false;
      show();
    }
  }

  // Showing what is saved.

  let shown;
  function show() {
    const saved = readings();
    const state = JSON.stringify([saved, trouble]);
    if (state === shown) return;
    shown = state;
    const waiting = saved.filter((reading) => reading.status === "waiting");
    const refused = saved.filter((reading) => reading.status === "rejected");
    const messages = refused.map(refusal);
    const kept = ngettext("{n} reading kept on this phone.", "{n} readings kept on this phone.", waiting.length);
    if (waiting.length) messages.push(element("p", { className: "message ask" }, `${kept} ${trouble || _("Sending…")}`));
    else if (saved.length && !refused.length) messages.push(element("p", { className: "message done" }, _("All saved readings are on the server.")));
    document.getElementById("outbox").replaceChildren(...messages);
    for (const form of stopForms) showState(form, saved);
  }

  function refusal(reading) {
    const retry = button(_("Try again"), () => (keep({ ...reading, status: "waiting" }), send()));
    const discard = button(_("Discard"), () => (localStorage.removeItem(PREFIX + reading.key), show()));
    const text = _("Not stored: {asset}, {label}, {value}. {message}", reading);
    return element("div", { className: "message error" }, text, element("div", { className: "actions" }, retry, discard));
  }

  function showState(form, saved) {
    const badge = form.closest("details")?.querySelector("[data-state]");
    const fields = fieldsOf.get(form);
    const statuses = fields.map((field) => savedIn(field, saved)?.status).filter(Boolean);
    if (!badge) return;
    let state;
    if (fields.some((field) => load(field.draftName)?.text)) state = ["warning", "Typed, not saved"];
    else if (statuses.includes("rejected")) state = ["critical", _("Not stored")];
    else if (statuses.includes("waiting")) state = ["info", _("On this phone")];
    else if (statuses.length) state = ["good", statuses.length < fields.length ? _("{sent} of {all} sent", { sent: statuses.length, all: fields.length }) : _("Sent")];
    if (state) Object.assign(badge, { className: `badge ${state[0]}`, textContent: state[1] });
    if (statuses.length === fields.length) delete form.closest("details").dataset.due;
  }

  function restoreFields() {
    const saved = readings();
    for (const field of stopForms.flatMap((form) => fieldsOf.get(form))) {
      const before = savedIn(field, saved);
      field.confirmed = before?.value ?? null;
      field.input.value = load(field.draftName)?.text ?? before?.value ?? "";
      if (before?.note) field.input.form.querySelector("[data-note]").value = before.note;
    }
  }

  function openWhereLeftOff() {
    const stops = all("details.stop");
    const hasDraft = (stop) => fieldsOf.get(stop.querySelector("form")).some((field) => load(field.draftName)?.text);
    const next = stops.find(hasDraft) ?? stops.find((stop) => "due" in stop.dataset);
    for (const stop of stops) stop.open = stop === next;
    if (next !== stops[0]) next?.scrollIntoView();
  }

  // Browsers allow a service worker only over HTTPS. Without one the open page still works, but cannot be loaded again.
  async function keepPagesForOffline() {
    await navigator.serviceWorker.register("/rounds/offline.js", { scope: "/rounds" });
    navigator.serviceWorker.onmessage = () => (document.body.dataset.keptOffline = "");
    const parts = performance.getEntriesByType("resource").map((part) => part.name).filter((name) => name.includes("/static/")); // with the fonts and icons
    parts.push(...all("script[src], link[href], img[src]").map((part) => part.src || part.href));
    (await navigator.serviceWorker.ready).active.postMessage([location.href, new URL("/rounds", location).href, ...parts]);
  }

  for (const [form, fields] of fieldsOf) {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (form.dataset.stop) {
        try {
          return save(form);
        } catch {
          return tell(form, "error", _("Not saved: this browser has no room to keep readings. Write the values down."));
        }
      }
      const filled = checkedFields(form);
      if (!filled) return event.stopPropagation();
      form.dataset.base = JSON.stringify({ readings: Object.fromEntries(filled.map((f) => [f.series, f.value])), confirmed: true });
    });
    // Leaving a field can show a message, which would move the button away in the middle of the click. So the field keeps the focus.
    form.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
    // Enter goes on to the next field, and saves after the last one.
    fields.slice(0, -1).forEach((field, index) =>
      field.input.addEventListener("keydown", (event) => {
        if (event.key !== "Enter") return;
        event.preventDefault();
        fields[index + 1].input.focus();
      }),
    );
  }

  if (document.getElementById("outbox")) {
    forgetOldEntries();
    restoreFields();
    send();
    openWhereLeftOff();
    setInterval(send, RETRY_MS);
    addEventListener("online", send);
    if (navigator.serviceWorker) keepPagesForOffline().catch(() => {});
  }
})();

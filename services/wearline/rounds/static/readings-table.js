// Choosing readings in the table, to correct or withdraw them. console.js sends the forms.

(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const card = document.getElementById("change-span");
  const span = {}; // from and to, as exact times

  document.querySelector("[data-up-to]")?.addEventListener("change", ({ target }) => {
    const query = new URLSearchParams({ parameter: target.form.parameter.value });
    if (target.value) query.set("to", momentOf(`${target.value}T23:59:59`));
    location.search = query;
  });
  if (!card) return;

  function asLocal(time) {
    const timeZone = document.querySelector("meta[name=time-zone]").content;
    return new Date(time).toLocaleString("sv", { timeZone }).replace(" ", "T");
  }

  function show(what) {
    card.querySelector("[data-count]").textContent = what;
    const mode = span.from === span.to ? "one" : "span";
    for (const form of all("[data-for]")) form.hidden = ![mode, "both"].includes(form.dataset.for);
  }

  // The table lists the newest reading first. All between the two outermost choices is chosen too.
  function choose(changed) {
    const boxes = all("input[data-time]");
    if (!changed.checked) boxes.forEach((box) => (box.checked = false));
    const chosen = boxes.slice(boxes.findIndex((box) => box.checked), boxes.findLastIndex((box) => box.checked) + 1);
    card.hidden = !changed.checked;
    if (card.hidden) return;
    chosen.forEach((box) => (box.checked = true));
    span.from = chosen.at(-1).dataset.time;
    span.to = chosen[0].dataset.time;
    for (const input of all("[data-end]")) input.value = asLocal(span[input.dataset.end]);
    show(ngettext("{n} reading", "{n} readings", chosen.length));
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches("input[data-time]")) choose(target);
    if (target.matches("[data-end]") && target.value) {
      span[target.dataset.end] = momentOf(target.value);
      show(_("all readings between these times"));
    }
  });

  card.addEventListener("submit", ({ target: form }) => {
    const which = form.dataset.for === "one" ? { time: span.from } : span;
    form.dataset.base = JSON.stringify({ ...which, note: card.querySelector("[data-why]").value });
  });
})();

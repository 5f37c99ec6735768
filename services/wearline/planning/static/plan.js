// The plan: the cost of a move, dragging on the timeline, and the rows of the rules form.

const paragraph = (textContent, className = "") => Object.assign(document.createElement("p"), { textContent, className });

async function priceMove(form) {
  const { order, date } = form.elements;
  const [asked, output] = [`${order.value}/move?date=${date.value}`, form.querySelector("output")];
  if (!date.value) return;
  output.textContent = _("Working it out…");
  const response = await fetch(`/api/v1/work-orders/${asked}`).catch(() => null);
  const answer = (await response?.json().catch(() => null)) ?? { detail: _("The server cannot be reached.") };
  if (asked !== `${order.value}/move?date=${date.value}`) return; // a later question is on its way
  const problems = answer.problems ?? [];
  output.replaceChildren(paragraph(answer.summary ?? answer.detail), ...problems.map((p) => paragraph(p, "message error")));
}

function offerMove(cell) {
  const [dialog, row] = [document.getElementById("move"), cell.closest("tr")];
  const form = dialog.querySelector("form");
  dialog.querySelector("h2").textContent = row.dataset.title;
  form.elements.order.value = row.dataset.order;
  form.elements.date.value = cell.dataset.date;
  dialog.showModal();
  priceMove(form);
}

document.addEventListener("change", ({ target }) => target.form?.matches(".move") && priceMove(target.form));

document.addEventListener("click", ({ target }) => {
  if (target.matches(".timeline [data-date]")) offerMove(target);
  if (target.matches("[data-remove]")) target.closest(".row").remove();
  if (target.matches("[data-add]")) {
    const blank = target.parentElement.querySelector("template");
    blank.before(blank.content.cloneNode(true));
  }
});

let dragged;
const isDropCell = (cell) => cell.matches?.("[data-date]") && cell.closest("tr").dataset.order === dragged;

document.addEventListener("dragstart", (event) => {
  dragged = event.target.closest?.("tr")?.dataset.order;
  if (dragged) event.dataTransfer.setData("text/plain", dragged);
});
document.addEventListener("dragover", (event) => {
  if (!isDropCell(event.target)) return;
  event.preventDefault();
  event.target.classList.add("target");
});
document.addEventListener("dragleave", ({ target }) => target.classList?.remove("target"));
document.addEventListener("drop", (event) => {
  if (!isDropCell(event.target)) return;
  event.preventDefault();
  event.target.classList.remove("target");
  offerMove(event.target);
});

function rowValues(row) {
  const value = (input) => {
    if (input.dataset.field === "assets") return input.value.split(",").map((name) => name.trim()).filter(Boolean);
    return input.type === "number" ? Number(input.value) : input.value.trim() || undefined;
  };
  return Object.fromEntries([...row.querySelectorAll("input")].map((input) => [input.dataset.field, value(input)]));
}

// This runs before console.js sends the form, which lays the plain fields over these lists.
document.getElementById("rules")?.addEventListener("submit", ({ target: form }) => {
  const rows = (list) => [list.dataset.list, [...list.querySelectorAll(".row")].map(rowValues)];
  form.dataset.base = JSON.stringify(Object.fromEntries([...form.querySelectorAll("[data-list]")].map(rows)));
});

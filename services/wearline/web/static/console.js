// Forms that call the API, charts, and parts of a page that keep themselves fresh.
//
// <form data-api="PUT /api/v1/assets/{id}"> sends its fields as JSON, or as a multipart form if it has a file.
//   {id} is filled from the field of that name; "a.b" nests; empty fields are left out.
//   data-base     JSON that the fields are laid over     data-confirm   a question to ask first
//   data-then     where to go afterwards (else reload)   data-say       a message to show instead
//   data-wait     ms to let the services catch up        data-only-new  refuse to replace
//   data-into     id of an element that takes an HTML answer   data-keep-empty  send empty fields too
// Checkboxes with one name and data-list give a list of their values.
// data-then and data-say are filled from the answer too. An element with an id and data-live is refreshed.
// A button with data-opens="ID" opens that dialog, and one with data-close closes its own.

const fill = (pattern, values, encode = String) =>
  pattern.replace(/\{(\w+)\}/g, (_, name) => encode(values[name] ?? ""));

function fieldValue(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.multiple) return [...field.selectedOptions].map((option) => option.value);
  if (field.value === "") return "keepEmpty" in field.form.dataset ? "" : undefined;
  if (field.type === "number" || "number" in field.dataset) return Number(field.value);
  return field.type === "datetime-local" ? momentOf(field.value) : field.value;
}

// A time that is typed in is in the user's zone, which need not be the device's.
function momentOf(typed) {
  const timeZone = document.querySelector("meta[name=time-zone]").content;
  const onClock = (moment) => Date.parse(`${new Date(moment).toLocaleString("sv", { timeZone }).replace(" ", "T")}Z`);
  const wanted = Date.parse(`${typed}Z`);
  let moment = wanted;
  for (let pass = 0; pass < 2; pass++) moment += wanted - onClock(moment); // The second pass is for summer time.
  return new Date(moment).toISOString();
}

function formValues(form, submitter) {
  const values = JSON.parse(form.dataset.base ?? "{}");
  for (const field of form.querySelectorAll("[name]")) {
    const passedOver = field.type === "submit" ? field !== submitter : field.type === "radio" && !field.checked;
    if (passedOver || field.matches(":disabled")) continue;
    const steps = field.name.split(".");
    const holder = steps.slice(0, -1).reduce((object, step) => (object[step] ??= {}), values);
    const name = steps.at(-1);
    if ("list" in field.dataset) holder[name] = [...(holder[name] ?? []), ...(field.checked ? [field.value] : [])];
    else holder[name] = fieldValue(field);
  }
  return values;
}

function say(form, words, kind) {
  form.querySelector(".message")?.remove();
  const message = Object.assign(document.createElement("p"), { className: `message ${kind}`, textContent: words });
  message.setAttribute("role", kind === "error" ? "alert" : "status");
  form.append(message);
}

function send(form, submitter, values) {
  const [method, pattern] = form.dataset.api.split(" ");
  const headers = { "X-CSRF-Token": document.querySelector("meta[name=csrf]").content };
  if ("onlyNew" in form.dataset) headers["If-None-Match"] = "*";
  let body = new FormData(form, submitter);
  if (!form.querySelector("input[type=file]")) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(Object.fromEntries(Object.entries(values).filter(([name]) => !pattern.includes(`{${name}}`))));
  }
  return fetch(fill(pattern, values, encodeURIComponent), { method, headers, body });
}

async function submit(form, submitter) {
  const options = form.dataset;
  const values = formValues(form, submitter);
  const response = await send(form, submitter, values);
  if (response.ok && options.into) {
    form.querySelector(".message")?.remove();
    document.getElementById(options.into).innerHTML = await response.text();
    return drawCharts();
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) return say(form, answer.detail ?? _("The server answered {status}.", { status: response.status }), "error");
  if (options.say) return say(form, fill(options.say, answer), "done");
  await new Promise((resolve) => setTimeout(resolve, Number(options.wait ?? 0)));
  if (options.then) location.assign(fill(options.then, { ...values, ...answer }, encodeURIComponent));
  else location.reload();
}

document.addEventListener("submit", async (event) => {
  const form = event.target;
  if (!form.dataset.api) return;
  event.preventDefault();
  if (form.ariaBusy === "true" || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  form.ariaBusy = "true";
  try {
    await submit(form, event.submitter);
  } catch {
    say(form, _("The server cannot be reached. Check the connection and try again."), "error");
  } finally {
    form.ariaBusy = "false";
  }
});

document.addEventListener("change", (event) => {
  if ("submit" in event.target.dataset) event.target.form.requestSubmit();
});

document.querySelector(".menu-button")?.addEventListener("click", ({ currentTarget: button }) => {
  button.ariaExpanded = String(button.ariaExpanded !== "true");
});

document.addEventListener("keydown", (event) => {
  const search = document.querySelector(".find input");
  if (!search || event.key !== "k" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  search.focus();
});

document.addEventListener("click", ({ target }) => {
  document.getElementById(target.closest("[data-opens]")?.dataset.opens)?.showModal();
  target.closest("[data-close]")?.closest("dialog").close();
});

// The colours of core/charts/style.py, and the variable that takes the place of each on a dark page.
const CHART_COLORS = {
  "#17222f": "--ink", "#5d6b7c": "--muted", "#e8ecf1": "--rule", "#1f66d0": "--blue", "#18794e": "--green",
  "#b86e00": "--amber", "#c62a2f": "--red", "#6e4bc4": "--violet", "#fff": "--card", "#ffffff": "--card", white: "--card",
  "rgba(23, 34, 47, 0.35)": "--edge",
};

const FORECAST_BAND = "rgba(31, 102, 208, 0.14)";

// A pale area, such as a zone of Duval's triangle, keeps its hue on a dark page. Light labels can then be read on it.
function darkFill(color) {
  const hex = color.match(/^#(..)(..)(..)$/)?.slice(1).map((pair) => parseInt(pair, 16));
  const channels = hex ?? color.match(/^rgb\((\d+), (\d+), (\d+)\)$/)?.slice(1).map(Number);
  const grey = Math.min(...(channels ?? [0]));
  return grey < 160 ? color : `rgb(${channels.map((channel, place) => Math.round([28, 34, 44][place] + 0.9 * (channel - grey)))})`;
}

function themedFigure(json) {
  const style = getComputedStyle(document.documentElement);
  const dark = document.documentElement.dataset.theme === "dark";
  const figure = JSON.parse(json, (key, value) => {
    if (!dark || !key.endsWith("color") || typeof value !== "string") return value;
    if (Object.hasOwn(CHART_COLORS, value)) return style.getPropertyValue(CHART_COLORS[value]);
    if (value === FORECAST_BAND) return "rgba(125, 177, 255, 0.2)";
    return key === "fillcolor" ? darkFill(value) : value;
  });
  figure.layout.paper_bgcolor = figure.layout.plot_bgcolor = style.getPropertyValue("--card");
  return figure;
}

// There a long legend takes a line for each name, which would leave little of the chart.
function legendHeightOnAPhone(traces) {
  const names = traces.filter((trace) => trace.name && trace.showlegend !== false).map((trace) => trace.name);
  return names.some((name) => name.length > 16) ? 19 * (names.length - 1) : 0;
}

let plotly;
async function drawCharts() {
  if (!document.querySelector(".chart > script:not([hidden] *)")) return;
  await (plotly ??= new Promise((onload) =>
    document.head.append(Object.assign(document.createElement("script"), { src: "/plotly.js", onload })),
  ));
  await document.fonts.ready; // Plotly measures its labels once.
  for (const source of document.querySelectorAll(".chart > script")) {
    if (source.closest("details:not([open]), [hidden]")) continue; // it has no width yet
    const { data, layout } = themedFigure(source.textContent);
    const holder = source.parentElement;
    source.remove();
    // On a touch screen a drag must scroll the page, not zoom the chart.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    if (holder.clientWidth < 500 && layout.showlegend !== false) layout.height += legendHeightOnAPhone(data);
    Plotly.newPlot(holder, data, layout, { responsive: true, displayModeBar: false, ...chartLanguage() });
  }
}

document.addEventListener("toggle", drawCharts, true);

// A card that scrolls sideways must be within reach of the keyboard.
function markScrolling() {
  for (const card of document.querySelectorAll(".card")) if (card.scrollWidth > card.clientWidth) card.tabIndex = 0;
}
new ResizeObserver(markScrolling).observe(document.body);

async function refresh() {
  if (document.hidden) return;
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const old of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(old.id);
    const inUse = old.contains(document.activeElement) || old.querySelector("details[open]");
    if (next && !inUse && next.innerHTML !== old.innerHTML) old.replaceWith(next);
  }
}

for (const field of document.querySelectorAll("[data-browser-zone]")) {
  field.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
}
drawCharts();
if (document.querySelector("[data-live]")) setInterval(refresh, 3000);

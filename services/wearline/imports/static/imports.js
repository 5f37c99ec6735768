// The preview of an import. Each control changes one of the draft's choices; the page is then made again.
//
// data-choice names the choice, and data-key the entry in it. A row with data-column holds the controls
// for that column's name, point and unit.

const preview = document.getElementById("preview");
const choices = preview && JSON.parse(preview.dataset.choices);

async function saveChoices(changed) {
  const error = document.getElementById("choice-error");
  const setBusy = (busy) => {
    preview.ariaBusy = String(busy);
    preview.querySelector(".working").hidden = !busy;
  };
  setBusy(true);
  const response = await fetch(preview.dataset.draft, {
    method: "PUT",
    headers: { "Content-Type": "application/json", "X-CSRF-Token": document.querySelector("meta[name=csrf]").content },
    // The page holds a kept mapping's choices too, so the mapping itself need not be applied again.
    body: JSON.stringify({ ...changed, use_mapping: false }),
  }).catch(() => null);
  if (response?.ok) return location.reload();
  const answer = await response?.json().catch(() => null);
  error.textContent = answer?.detail ?? _("The server cannot be reached. Check the connection and try again.");
  error.hidden = false;
  setBusy(false);
  error.scrollIntoView();
}

function choose(choice, key, value) {
  if (key === undefined) choices[choice] = value === "" ? null : value;
  else if (value === "") delete choices[choice][key];
  else choices[choice][key] = value;
  saveChoices(choices);
}

// Such as "DE H/vibration_mm_s (in/s)". A new parameter starts again from the unit that the file states.
function columnName(row, changed) {
  const part = (name) => row.querySelector(`[data-part=${name}]`);
  const option = part("name").selectedOptions[0];
  if (!option.value || "role" in option.dataset) return option.value;
  const point = part("point")?.value.trim();
  const unit = changed === part("name") ? "" : part("unit")?.value;
  return `${point ? `${point}/` : ""}${option.value}${unit ? ` (${unit})` : ""}`;
}

// Only one column can be the time, the machine or the like, so the one that was chosen before gives way.
function nameColumn(written, name) {
  if (["time", "asset", "parameter", "value"].includes(name))
    choices.columns = Object.fromEntries(Object.entries(choices.columns).filter(([, other]) => other !== name));
  choose("columns", written, name);
}

preview?.addEventListener("change", ({ target }) => {
  const row = target.closest("[data-column]");
  if (row) return nameColumn(row.dataset.column, columnName(row, target));
  const value = target.type === "checkbox" ? target.checked : target.value.trim();
  if (target.dataset.choice) choose(target.dataset.choice, target.dataset.key, value);
});

preview?.addEventListener("click", ({ target }) => {
  if (target.matches("button[data-choice]")) choose(target.dataset.choice, target.dataset.key, target.value);
  if (target.dataset.machines)
    saveChoices({ ...choices, machines: { ...choices.machines, ...JSON.parse(target.dataset.machines) } });
  if (target.matches("[data-start-again]")) saveChoices({ asset: choices.asset });
});

document.getElementById("time_zone-list")?.append(...Intl.supportedValuesOf("timeZone").map((zone) => new Option(zone)));

const waiting = document.querySelector("[data-go-on]");
if (waiting) addEventListener("load", () => setTimeout(() => location.replace(waiting.dataset.goOn), 50));

// Marks the texts of scripts for translation. Write each text as one string in double quotes.
// The result is plain text: put it into textContent, never into innerHTML.

const TRANSLATIONS = JSON.parse(document.getElementById("translations")?.textContent ?? "{}");

const fillText = (text, values) => text.replace(/\{(\w+)\}/g, (placeholder, name) => values[name] ?? placeholder);

function _(text, values = {}) {
  return fillText(TRANSLATIONS[text] ?? text, values);
}

function ngettext(one, many, n, values = {}) {
  const { forms, formOf } = TRANSLATIONS[one] ?? {};
  const english = n === 1 ? one : many;
  return fillText(forms?.[formOf[n < 100 ? n : 100 + (n % 100)]] ?? english, { n, ...values });
}

// What Plotly's config needs to write the dates on an axis in the page's language.
function chartLanguage() {
  const locale = document.documentElement.lang;
  const dayFirst = { dayMonth: "%-d %b", dayMonthYear: "%-d %b %Y" };
  if (locale === "en") return { locale: "en-GB", locales: { "en-GB": { format: dayFirst } } };
  const names = new Intl.DateTimeFormat(locale, { month: "short", timeZone: "UTC" });
  const shortMonths = Array.from({ length: 12 }, (_unused, month) => names.format(Date.UTC(2000, month)));
  return { locale, locales: { [locale]: { format: { ...dayFirst, shortMonths, thousands: "\u202f", decimal: "." } } } };
}

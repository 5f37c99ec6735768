// The live stream of alerts, and the subscription form. `refresh` comes from console.js.

// A browser allows few connections to one server, so only a tab in view holds the stream.
let alertStream, alertRefresh;
function followAlerts() {
  alertStream?.close();
  if (document.hidden || !document.querySelector("[data-alert-stream]")) return;
  alertStream = new EventSource("/api/v1/alert-events");
  alertStream.onmessage = () => {
    clearTimeout(alertRefresh);
    alertRefresh = setTimeout(refresh, 100);
  };
}
document.addEventListener("visibilitychange", followAlerts);
followAlerts();

const subscription = document.getElementById("subscription");
if (subscription) {
  const { url, channel } = subscription.elements;
  document.getElementById("zones").append(...Intl.supportedValuesOf("timeZone").map((name) => new Option(name)));
  // A new webhook's secret is given once, so the form stays to show it.
  subscription.addEventListener("submit", () => {
    delete subscription.dataset.say;
    if (channel.value === "webhook" && url.value)
      subscription.dataset.say = _("Saved. Copy the signing secret now; it is not shown again: {secret}");
  });
}

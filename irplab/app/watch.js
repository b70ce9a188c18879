// Runs in the page of `irplab app`, beside the widgets, which cannot tell that their kernel is gone.
(() => {
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").textContent);

  const loading = setInterval(() => {
    const button = document.querySelector("button.irplab-loaded");
    if (button) {
      clearInterval(loading);
      button.click(); // tells the kernel that the browser now hears of changes
    }
  }, 50);

  let misses = 0;
  const watching = setInterval(async () => {
    const answer = await fetch(`${baseUrl}api/kernels/${kernelId}`).catch(() => null);
    misses = answer?.ok ? 0 : misses + 1;
    if (misses < 2) return;
    clearInterval(watching);
    const notice = document.body.appendChild(document.createElement("div"));
    Object.assign(notice, { className: "irplab-gone", role: "alert" });
    notice.textContent = answer
      ? "The Python behind this page has stopped, so nothing here works. Reload to go on from the kept work."
      : "irplab app has stopped. Start it again, and open the address that it prints, to go on from the kept work.";
  }, 2000);
})();

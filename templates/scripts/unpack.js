"use strict";
// A large page holds its data and scripts compressed. This puts each back, in order, as the element that it was.

(async () => {
  for (const packed of document.querySelectorAll("script[data-packed]")) {
    const letters = atob(packed.textContent);
    const bytes = new Uint8Array(letters.length).map((_, at) => letters.charCodeAt(at));
    const script = document.createElement("script");
    script.textContent = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
    if (packed.id) Object.assign(script, { id: packed.id, type: "application/json" });
    packed.replaceWith(script);
  }
})();

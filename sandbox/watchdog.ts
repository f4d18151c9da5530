/**
 * Internal. A worker that reports when its process holds too much memory. V8's heap limit does not
 * count array buffers, and the main thread may be stuck in a plug-in's loop.
 *
 * @module
 */
import { type Hello, sendReply } from "./protocol.ts";

if ("WorkerGlobalScope" in globalThis) {
  const worker = globalThis as unknown as Worker;
  worker.onmessage = ({ data }: MessageEvent<Required<Hello>>) => {
    setInterval(() => {
      if (Deno.memoryUsage().rss < data.watchBytes) return;
      sendReply(data.token, { fatal: "ran out of memory" });
      close();
    }, 50);
    worker.postMessage("watching");
  };
}

// One open file, shared by two readers and closed once, when the second of them is done.
//
//   deno run --allow-read examples/shared_file.ts README.md
import { Shared } from "@ownbench/ownbench";

/** Takes an owner of its own, so the caller may release its handle at any time. */
function reader(shared: Shared<Deno.FsFile>, chunkSize: number): () => number {
  const own = shared.copy();
  return () => {
    using file = own;
    const chunk = new Uint8Array(chunkSize);
    let total = 0;
    file.get().seekSync(0, Deno.SeekMode.Start);
    for (let read; (read = file.get().readSync(chunk)) !== null;) total += read;
    return total;
  };
}

const opened = Shared.adopt(Deno.openSync(Deno.args[0] ?? new URL(import.meta.url)), (file) => {
  file.close();
  console.log("closed");
});
const readers = [reader(opened, 4096), reader(opened, 16)];
opened.release();
for (const read of readers) console.log(`read ${read()} bytes`);

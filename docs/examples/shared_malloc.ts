// A block from the C library's malloc, shared among owners and freed by that same library. The
// deleter is bound where the block is made, so no owner needs to know which library that was.
//
//   deno run --allow-ffi examples/shared_malloc.ts
import { Shared } from "@ownbench/ownbench";

const LIBRARIES: Record<string, string> = { darwin: "libSystem.dylib", windows: "ucrtbase.dll" };
const libc = Deno.dlopen(LIBRARIES[Deno.build.os] ?? "libc.so.6", {
  malloc: { parameters: ["usize"], result: "pointer" },
  free: { parameters: ["pointer"], result: "void" },
});

function allocate(size: number): Shared<Uint8Array> {
  const address = libc.symbols.malloc(BigInt(size));
  if (address === null) throw new Error(`Cannot allocate ${size} bytes`);
  const bytes = new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(address, size));
  return Shared.adopt(bytes, () => {
    libc.symbols.free(address);
    console.log("freed by the C library");
  });
}

/** Returns an owner of part of a block. The part keeps the whole block alive. */
function greeting(): Shared<Uint8Array> {
  using block = allocate(64);
  const { written } = new TextEncoder().encodeInto("hello", block.get());
  return block.alias(block.get().subarray(0, written));
}

{
  using text = greeting();
  using again = text.copy();
  console.log(`${again.useCount} owners read "${new TextDecoder().decode(again.get())}"`);
}
libc.close();

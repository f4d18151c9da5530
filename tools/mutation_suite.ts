// The quick tests of impls/ as one module, so that each mutant costs one start-up.
const folder = new URL("../impls/", import.meta.url);
for (const { name } of Deno.readDirSync(folder)) {
  if (/(?<!_scale)_test\.ts$/.test(name)) await import(new URL(name, folder).href);
}

// The quick tests of impls/ as one module, so that each mutant costs one start-up.
import { readdirSync } from "node:fs";

const folder = new URL("../impls/", import.meta.url);
for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
  if (/(?<!_scale)_test\.ts$/.test(name)) await import(new URL(name, folder).href);
}

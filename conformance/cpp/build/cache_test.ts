import assert from "node:assert/strict";
import { folderWith } from "../../../dev/testing/run.ts";
import { Cache } from "./cache.ts";

Deno.test("an entry is used until something that went into it changes", async () => {
  using folder = folderWith({
    "cache/.keep": "",
    "first/.keep": "",
    "second/a.h": "#if __has_include(<option.h>)",
  });
  const inputs = { files: [folder.at("second/a.h")], folders: ["first", "second"].map(folder.at) };
  let made = 0;
  const isMadeAgain = async (key = "key") => {
    await new Promise((resolve) => setTimeout(resolve, 3));
    const before = made;
    const make = () => Promise.resolve({ value: ++made, inputs });
    return (await new Cache(folder.at("cache")).remember(key, make)).value > before;
  };
  assert.deepEqual([await isMadeAgain(), await isMadeAgain()], [true, false]);
  const entry = () =>
    `cache/${[...Deno.readDirSync(folder.at("cache"))].find(({ name }) => name !== ".keep").name}`;
  for (
    const [path, text] of [
      ["first/a.h", "found in place of the other"],
      ["first/option.h", ""],
      ["second/a.h", "edited"],
      [entry(), "cut short"],
    ]
  ) {
    Deno.writeTextFileSync(folder.at(path), text);
    assert.deepEqual([await isMadeAgain(), await isMadeAgain()], [true, false], path);
  }
  Deno.writeTextFileSync(folder.at("second/a.h"), "edited");
  assert.deepEqual([await isMadeAgain(), await isMadeAgain("other flags")], [false, true]);
});

Deno.test("the entries that were used longest ago make room", () => {
  using folder = folderWith({ old: "1234", new: "1234" });
  Deno.utimeSync(folder.at("old"), 1, 1);
  new Cache(folder.path).prune(6);
  assert.deepEqual(folder.list(), ["new"]);
});

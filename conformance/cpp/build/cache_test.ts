import assert from "node:assert/strict";
import { folderWith } from "../../../dev/testing/run.ts";
import { Cache } from "./cache.ts";

Deno.test("an entry is used until something that went into it changes", async () => {
  using folder = folderWith({
    "cache/.keep": "",
    "first/.keep": "",
    "second/a.h": "#if __has_include(<option.h>)",
    "second/a/b/c/d/config.h": "",
    "data/input.txt": "",
  });
  const inputs = {
    headers: ["second/a.h", "second/a/b/c/d/config.h"].map(folder.at),
    folders: ["first", "second"].map(folder.at),
    others: ["data/input.txt", "libmissing.a", "data/", "data/input.txt/inside"].map(folder.at),
  };
  Deno.mkdirSync(folder.at("first/a/b/c/d"), { recursive: true });
  let made = 0;
  const isMadeAgain = async (key = "key") => {
    await new Promise((resolve) => setTimeout(resolve, 10));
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
      ["first/a/b/c/d/config.h", "found in place of the other, by a long name"],
      ["second/a.h", "edited"],
      ["data/input.txt", "edited"],
      ["libmissing.a", ""],
      ["data/new in a listing", ""],
      [entry(), "cut short"],
    ]
  ) {
    Deno.writeTextFileSync(folder.at(path), text);
    assert.deepEqual([await isMadeAgain(), await isMadeAgain()], [true, false], path);
  }
  Deno.writeTextFileSync(folder.at("second/a.h"), "edited");
  assert.deepEqual([await isMadeAgain(), await isMadeAgain("other flags")], [false, true]);
});

Deno.test("the entries that were used longest ago make room, and no other file does", () => {
  const [old, recent] = ["a", "b"].map((digit) => digit.repeat(40));
  using folder = folderWith({ [old]: "1234", [recent]: "1234", "notes.txt": "1234" });
  for (const name of [old, "notes.txt"]) Deno.utimeSync(folder.at(name), 1, 1);
  new Cache(folder.path).prune(6);
  assert.deepEqual(folder.list(), [recent, "notes.txt"]);
});

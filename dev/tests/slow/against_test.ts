import assert from "node:assert/strict";
import { folderWith, plugIn, succeed, task, testWith } from "../../testing/run.ts";

// Other tests keep the cores busy, and tuned Deno does not wait for a compiler on another thread.
const SHORT = ["--engine", "deno", "--quick", "--rounds", "5", "--workload", "copy"];
const SLOW =
  "copy(box) { for (let i = 0; i < 40; i++) box.sum = Math.sin(i + box.owners); return base.copy(box); }";

testWith(
  ["git"],
  "--against times a revision beside the work tree, and touches neither it nor the index",
  async () => {
    using folder = folderWith({
      "src/mine.js": 'export { default } from "./impl.js";',
      "src/impl.js": plugIn("mine"),
    });
    const sh = (script) => succeed("sh", ["-ec", script], { cwd: folder.path });
    await sh("git init -q; git add -A; git -c user.name=test -c user.email=test commit -qm test");
    Deno.writeTextFileSync(folder.at("src/impl.js"), plugIn("mine", SLOW));
    const state = () => sh("cksum .git/index src/*; ls .git");
    const before = await state();
    const { code, out } = await task(folder, "bench", "src/mine.js", "--against", "HEAD", ...SHORT);
    assert.equal(code, 1);
    assert.match(out, /^mine got slower: copy by \d[^]*^\| copy \|.* SLOWER/m);
    assert.equal(await state(), before);
    const unknown = await task(folder, "bench", "src/mine.js", "--against", "nowhere");
    assert.deepEqual([unknown.code, /knows no such revision/.test(unknown.err)], [2, true]);
  },
);

Deno.test("--against passes a faster version, and not one beside a version that is broken", async () => {
  using folder = folderWith({
    "fast.js": plugIn("mine"),
    "slow.js": plugIn("mine", SLOW),
    "leak.js": plugIn("mine", "release() {}"),
    "gone.js": "throw new Error('boom');",
  });
  const against = (next, old) => task(folder, "bench", next, "--against", old, ...SHORT);
  const faster = await against("fast.js", "slow.js");
  assert.deepEqual([faster.code, /\| faster \|/.test(faster.out)], [0, true]);
  for (
    const [next, old, cause] of [["leak.js", "fast.js", /mine does not conform/], [
      "fast.js",
      "gone.js",
      /\(old\) could not be loaded.*boom/,
    ]]
  ) {
    const { code, out } = await against(next, old);
    assert.equal(code, 1);
    assert.match(out, cause);
  }
});

const COMMIT = "git add -A; git -c user.name=test -c user.email=test commit -qm test";

/** Commits `files`, runs `setUp`, makes `changed` slow, and times `mine.js` against the commit. */
async function afterSlowdown(files, setUp, changed) {
  using folder = folderWith({ ".gitignore": "node_modules", [changed]: plugIn("mine"), ...files });
  await succeed("sh", ["-ec", `git init -q; ${setUp}; ${COMMIT}`], { cwd: folder.path });
  Deno.writeTextFileSync(folder.at(changed), plugIn("mine", SLOW));
  return await task(folder, "bench", "app/mine.js", "--against", "HEAD", ...SHORT);
}

const manifest = (name) =>
  JSON.stringify({ name, type: "module", version: "1.0.0", main: "index.js" });
const WORKSPACE = {
  "package.json": '{ "type": "module" }',
  "core/package.json": manifest("@my/core"),
};
const LINK = "mkdir -p node_modules/@my; ln -s ../../core node_modules/@my/core";

testWith(
  ["git"],
  "--against gives the old side the old version of a linked package, and of a submodule",
  async () => {
    const linked = { ...WORKSPACE, "app/mine.js": 'export { default } from "@my/core";' };
    const nested = { "app/mine.js": 'export { default } from "../core/index.js";' };
    for (const [files, setUp] of [[linked, LINK], [nested, `(cd core; git init -q; ${COMMIT})`]]) {
      const { code, out, err } = await afterSlowdown(files, setUp, "core/index.js");
      assert.deepEqual([code, /^mine got slower/.test(out)], [1, true], out + err);
    }
  },
);

testWith(
  ["git"],
  "--against names a module of the work tree that the old side would still use",
  async () => {
    const absolute = `echo "export { default } from '$PWD/core/index.js';" > app/mine.js`;
    const { code, err } = await afterSlowdown({ "app/mine.js": "" }, absolute, "core/index.js");
    assert.equal(code, 2, err);
    assert.match(err, /new code with new: the old version uses core.index\.js/);
  },
);

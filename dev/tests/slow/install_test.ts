import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { folderWith, ROOT, succeed, testedBlocks, testWith, which } from "../../testing/run.ts";

const tested = (page, label) => testedBlocks(page, label).join("");

const sh = (script, cwd, env) => succeed("sh", ["-ec", script], { cwd, env });

/** A repository with the files of this checkout as they are now. */
async function snapshot(path) {
  const listed = await succeed("git", [
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  ]);
  const deleted = (await succeed("git", ["ls-files", "-z", "--deleted"])).split("\0");
  for (const file of listed.split("\0").filter((name) => !deleted.includes(name))) {
    cpSync(join(ROOT, file), join(path, file));
  }
  await sh(
    "git init -q; git add -A; git -c user.name=test -c user.email=test commit -qm test",
    path,
  );
}

testWith(
  ["git"],
  "a global install follows the docs, and writes only where it is run",
  async () => {
    using folder = folderWith({ "work/.keep": "" });
    await snapshot(folder.at("origin"));
    const env = {
      REPOSITORY: pathToFileURL(folder.at("origin")).href,
      DENO_INSTALL_ROOT: folder.at("root"),
      PATH: folder.at("root/bin") + delimiter + Deno.env.get("PATH"),
    };
    await sh(tested("README.md", "global"), folder.path, env);
    const pages = ["docs/your-own-implementation.md", "docs/publishing.md"];
    const script = pages.map((page) => tested(page, "walkthrough")).join("");
    const out = await sh(`${script}ownbench report`, folder.at("work"), env);
    assert.match(out, /^my-pointer: conforms[^]*^my-pointer +(tuned Deno|1)[^]*within noise/m);
    const made = [
      ".keep",
      "first.json",
      "junit.xml",
      "known-failures.txt",
      "my-pointer.ts",
      "ownbench-report",
      "ownbench-results",
      "site",
    ];
    assert.deepEqual(folder.list("work"), made);
    assert.equal(await sh("git status --porcelain --ignored", folder.at("ownbench")), "");
  },
);

testWith(
  ["git", "npm"],
  "the packed tarball runs its commands, Workers, suite and types",
  async () => {
    using folder = folderWith({
      "my-project/my-pointer_test.ts": tested("docs/your-own-implementation.md", "suite"),
      "my-project/types_test.ts": `
      import { Shared } from "@ownbench/ownbench";
      using owner = Shared.adopt(7, () => {});
      // @ts-expect-error: this is an error only if the types came along.
      owner.get() satisfies string;`,
    });
    await snapshot(folder.at("ownbench"));
    const out = await sh(tested("README.md", "package"), folder.path);
    assert.match(out, /^my-pointer: conforms[^]*^my-pointer +(tuned Deno|1)/m);
    assert.match(folder.read("my-project/site/index.html"), /my-pointer/);
    const threads =
      "deno run -A npm:@ownbench/ownbench/cli bench --quick --rounds 2 --workload threads/two-apart";
    assert.match(
      await sh(`${threads}; deno test`, folder.at("my-project")),
      /atomic-count[^]*\| 0 failed/,
    );
    if (!which("g++")) return;
    const cpp = tested("docs/cpp.md", "cpp").replaceAll(
      "ownbench ",
      "deno run -A npm:@ownbench/ownbench/cli ",
    );
    const brief = `${cpp.trimEnd()} --scenario copy-assignment`;
    assert.match(await sh(brief, folder.at("my-project")), /^my_pointer: no failure.*1 pass/m);
  },
);

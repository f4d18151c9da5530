import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { PUBLISHED } from "../../report/published.ts";
import { command } from "../testing/command.ts";
import { folderWith, ROOT } from "../testing/run.ts";

/** Serves `folder`, follows every link of its page, and gives the files that they lead to. */
async function followLinks(folder) {
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const path = join(folder, new URL(url).pathname);
    return existsSync(path) ? new Response(readFileSync(path)) : new Response("", { status: 404 });
  });
  const page = `http://127.0.0.1:${server.addr.port}/index.html`;
  const { document } = parseHTML(await (await fetch(page)).text());
  const files = new Set();
  for (const link of document.querySelectorAll("a")) {
    const href = link.getAttribute("href");
    if (href.startsWith("#")) {
      assert.ok(document.getElementById(href.slice(1)), href);
      continue;
    }
    const response = await fetch(new URL(href, page));
    assert.match(await response.text(), /^\/\/ From ownbench's scoreboard/, href);
    files.add(href.split("/").at(-1));
  }
  return [...files].sort();
}

Deno.test("the published page links to every program that shows a bug, wherever it is written", async () => {
  const programs = readdirSync(join(ROOT, PUBLISHED.bugs)).filter((name) => !name.endsWith(".h"));
  assert.deepEqual(await followLinks(join(ROOT, "results")), programs.sort());
  using folder = folderWith();
  assert.equal((await command(folder, "report", "--out", "site")).code, 0);
  assert.deepEqual(await followLinks(folder.at("site")), programs);
});

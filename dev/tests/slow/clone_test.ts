import { followReadme, snapshot } from "../../testing/readme.ts";
import { folderWith, testWith } from "../../testing/run.ts";

testWith(["git"], "the README's commands work in a new clone, with empty caches", async () => {
  using folder = folderWith();
  await snapshot(folder.at("ownbench"));
  await followReadme("deno task", folder.at("ownbench"), {
    DENO_DIR: folder.at("deno"),
    XDG_CACHE_HOME: folder.at("cache"),
  });
});

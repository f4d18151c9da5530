import assert from "node:assert/strict";
import { basename } from "node:path";
import { folderWith } from "../../../dev/testing/run.ts";
import { Definitions } from "./definitions.ts";
import { isHeader } from "./file_names.ts";

Deno.test("a source is found by its variables, by what it includes, and failing that by a macro", () => {
  const files = {
    "user.cpp": "extern int limit;\nvoid f() {\n  int out = limit;\n  use(table);\n}\n",
    "globals.cpp":
      "namespace my {\nStream out(std::cout);\nint limit = 4;\nconst char* Pool::names[] = {};\n}\n",
    "mocs.cpp": '#include "sub/moc_w.cpp"\n',
    "macro.cpp": "DEFINE_TABLE(table)\n",
  };
  using folder = folderWith({ ...files, "sub/moc_w.cpp": "void W::poked(int n)\n{\n}\n" });
  const all = new Definitions(Object.keys(files).map((name) => folder.at(name)));
  const names = (paths) => paths.map((each) => basename(each)).join();
  assert.deepEqual(
    ["my::out", "my::limit", "my::Pool::names", "vtable for W", "table"].map((each) =>
      names(all.likelyFor(each))
    ),
    ["globals.cpp", "globals.cpp", "globals.cpp", "mocs.cpp", ""],
  );
  assert.equal(basename(all.possibleFor("table")[0]), "macro.cpp");
});

Deno.test("a file with no ending is a header only if it reads like one", () => {
  const files = {
    "Core": "\uFEFF// A licence.\n#ifndef CORE\n",
    "Dense": '#include "Core"\n',
    "configure": "#!/bin/sh\ncat <<EOF\n#include <stdio.h>\nEOF\n",
    "README": "Write\n#include <Core>\n",
    "Makefile": "# include the rules\ninclude rules.mk\n",
  };
  using folder = folderWith(files);
  assert.deepEqual(Object.keys(files).filter((name) => isHeader(folder.at(name))), [
    "Core",
    "Dense",
  ]);
});

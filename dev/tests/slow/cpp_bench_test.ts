import assert from "node:assert/strict";
import { folderWith, succeed, task, testWith } from "../../testing/run.ts";

testWith(
  ["g++", "git"],
  "new writes a header that conforms, which bench times beside the standard's and against itself",
  async () => {
    using folder = folderWith();
    assert.equal((await task(folder, "new", "my_pointer.h")).code, 0);
    const briefly = ["--time-scale", "0.2", "--runs", "100"];
    const checked = await task(folder, "conformance", "my_pointer.h", ...briefly);
    assert.equal(checked.code, 0, checked.out);

    const short = ["--quick", "--rounds", "3", "--time-scale", "0.1", "--json"];
    const { code, out } = await task(
      folder,
      "bench",
      "my_pointer.h",
      "--workload",
      "alloc,boost/2",
      ...short,
    );
    const { cells } = JSON.parse(out);
    const alloc = (name) =>
      cells.find((cell) => cell.implementation === name && cell.workload === "alloc");
    assert.equal(code, 0);
    assert.ok(
      cells.filter((cell) => cell.implementation === "my_pointer" && cell.ratioToFloor).length ===
        2,
    );
    const { sizeofBytes, heapBytesFirstOwner, heapBytesFurtherOwner } = alloc("my_pointer").metrics;
    assert.deepEqual([sizeofBytes, heapBytesFirstOwner, heapBytesFurtherOwner], [16, 32, 0]);
    assert.deepEqual([
      alloc("cpp-raw").metrics.sizeofBytes,
      alloc("std-shared-ptr").metrics.sizeofBytes,
    ], [8, 16]);

    await succeed("sh", [
      "-ec",
      "git init -q; git add my_pointer.h; git -c user.name=test -c user.email=test commit -qm test",
    ], { cwd: folder.path });
    const slow = folder.read("my_pointer.h").replace(
      "++*count;",
      "{ for (volatile int i = 0; i < 30; i = i + 1) {} ++*count; }",
    );
    Deno.writeTextFileSync(folder.at("my_pointer.h"), slow);
    const against = await task(
      folder,
      "bench",
      "my_pointer.h",
      "--against",
      "HEAD",
      "--workload",
      "copy",
      // With three rounds, one that another test disturbs leaves the change undecided.
      ...short.with(short.indexOf("--rounds") + 1, "7"),
    );
    assert.deepEqual([against.code, JSON.parse(against.out).against.changes[0].regression], [
      1,
      true,
    ]);
  },
);

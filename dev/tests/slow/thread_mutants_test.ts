import assert from "node:assert/strict";
import { join } from "node:path";
import { command } from "../../testing/command.ts";
import { folderWith, ROOT, testWith } from "../../testing/run.ts";

const WEAKER = { acq_rel: ["acquire", "release"], acquire: ["relaxed"], release: ["relaxed"] };

/** Each way to split one read-modify-write, weaken one order or drop one lock. */
function mutantsOf(source) {
  const changes = [
    [
      /([\w>-]+)\.fetch_(add|sub)\(1, [\w:]+\)/g,
      (
        [, count, verb],
      ) => [
        `[&] { int old = ${count}.load(); ${count}.store(old ${
          verb === "add" ? "+" : "-"
        } 1); return old; }()`,
      ],
    ],
    [
      /(\w+)\.exchange\(true, [\w:]+\)/g,
      ([, flag]) => [`(${flag}.load() || (${flag}.store(true), false))`],
    ],
    [
      /memory_order_(\w+)/g,
      ([, order]) => (WEAKER[order] ?? []).map((weaker) => `memory_order_${weaker}`),
    ],
    [/std::lock_guard<.*;/g, () => [""]],
  ];
  return changes.flatMap(([pattern, replacements]) =>
    [...source.matchAll(pattern)].flatMap((match) =>
      replacements(match).map((text) => ({
        line: source.slice(source.lastIndexOf("\n", match.index), source.indexOf("\n", match.index))
          .trim(),
        text,
        source: source.slice(0, match.index) + text + source.slice(match.index + match[0].length),
      }))
    )
  );
}

/** No weak pointer exists, so only the last owner ever touches the count of observers. */
const isHarmless = ({ line }) => line.includes("observers.fetch_sub");

for (
  const [file, type, count] of [["atomic_count.h", "AtomicWithWeakCount", 7], [
    "locked_list.h",
    "LockedList",
    5,
  ]]
) {
  testWith(["g++"], `every mutant of ${file} that can do harm is caught`, async () => {
    const mutants = mutantsOf(Deno.readTextFileSync(join(ROOT, "impls/cpp", file)));
    const adapter =
      `namespace ownbench { template <class T> using Pointer = ${type}<T>; constexpr bool thread_safe = true; }`;
    using folder = folderWith(
      Object.fromEntries(
        mutants.map(({ source }, index) => [`mutant${index}.h`, source + adapter]),
      ),
    );
    const { out } = await command(
      folder,
      "conformance",
      ...folder.list(),
      "--scenario",
      "threads-copy,threads-release",
      "--json",
    );
    const verdicts = JSON.parse(out).implementations;
    assert.equal(verdicts.length, count);
    mutants.forEach((mutant, index) =>
      assert.equal(
        verdicts[index].conforms,
        isHarmless(mutant),
        `${mutant.line} with ${mutant.text}`,
      )
    );
  });
}

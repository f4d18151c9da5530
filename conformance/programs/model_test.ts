import assert from "node:assert/strict";

import * as fc from "fast-check";
import { controlBlock } from "../../mod.ts";
import { folderWith, succeed, testWith } from "../../dev/testing/run.ts";
import { shapeOf } from "../shape.ts";
import { validate } from "../validate.ts";
import { generate, kindsFor } from "./generate.ts";
import { choices } from "./families.ts";

const words = ({ op, out = "-", from = "-", resource, member, target, logged }) =>
  `${op} ${out} ${from} ${resource ?? member ?? target ?? (logged ? "logged" : "-")}`;

const lines = (step) =>
  step.op === "onDispose"
    ? step.actions.map((action) => `on ${step.resource} ${words(action)}`)
    : [words(step)];

const state = ({ events, handles, throws }) =>
  [
    ...events,
    ...handles.toSorted((a, b) => a.name < b.name ? -1 : 1)
      .map(({ name, gives, owners }) => `${name}=${gives}*${owners}`),
    throws ? "threw" : "",
  ].join();

testWith(["g++"], "the model agrees with std::shared_ptr on 10,000 programs", async () => {
  using folder = folderWith();
  const driver = folder.at("driver");
  await succeed("g++", ["-std=c++17", "-O1", "-o", driver, "dev/testing/shared_ptr_driver.cpp"]);
  // In C++, misuse is undefined.
  const profile = { ...validate(shapeOf(controlBlock)), guarantees: [] };
  // A C++ destructor that throws ends the program.
  const kinds = kindsFor(profile).filter((kind) => kind !== "throwInDispose");
  const picks = await fc.sample(choices(kinds), { seed: 1, numRuns: 10_000 });
  const programs = picks.map((picked) => generate(picked, profile));
  const scripts = programs.map((
    p,
  ) => [...p.flatMap(({ step }) => [...lines(step), "show"]), "end"]);
  Deno.writeTextFileSync(folder.at("input"), scripts.flat().join("\n"));
  const seen = (await succeed(driver, [folder.at("input")])).split("\n");

  let step = 0;
  for (const [index, program] of programs.entries()) {
    for (const { then } of program) {
      if (seen[step++] === state(then)) continue;
      assert.equal(seen[step - 1], state(then), scripts[index].join("\n"));
    }
  }
  assert.ok(step > 200_000 && seen.length === step + 1, `${step} steps`);
  for (const sign of ["deleted", "locked", "expired", "threw", "=m1*"]) {
    assert.ok(seen.some((line) => line.includes(sign)), sign);
  }
});

/** What the command says of a failure must be true, and must be enough to act on. */
import assert from "node:assert/strict";
import { command } from "../../dev/testing/command.ts";
import { folderWith, plugIn } from "../../dev/testing/run.ts";
import { meetings } from "../pools/meetings.ts";

async function check(source, scenarios, ...flags) {
  using folder = folderWith({ "design.js": source });
  const args = ["design.js", "--scenario", scenarios, "--time-scale", "0.2", "--runs", "40"];
  return await command(folder, "conformance", ...args, ...flags);
}

/** Its generation has 9 bits, and it gives a slot up only after the dispose. */
const SLOT = `const slot = { generation: 0, owners: 0 };
export default {
  name: "slot", semantics: "shared",
  adopt: (resource) => (Object.assign(slot, { resource, owners: 1 }), slot.generation),
  get: () => slot.resource,
  copy: (handle) => (slot.owners++, handle),
  release() { if (--slot.owners === 0) slot.resource[Symbol.dispose](), slot.generation = slot.generation + 1 & 511; },
  weak: { create: (handle) => handle, lock: (weak) => weak === slot.generation ? weak : undefined, release() {} },
};`;

Deno.test("two bugs with like messages are two causes, and a late one has its steps", async () => {
  const { out } = await check(SLOT, "dispose-locks-itself,slot-reuse");
  assert.doesNotMatch(out, /same cause/);
  assert.match(out, /undefined after 512 reuses[^]*… adopt \d+ times[^]*= weak\.lock\(\d+\)/);
});

const reporting = (more) =>
  plugIn(
    "reporting",
    `${more}
    adopt: (resource) => ({ box: base.adopt(resource) }),
    get: (handle) => handle.box.resource,
    copy: (handle) => ({ box: base.copy(handle.box) }),
    release(handle) {
      const { box } = handle;
      handle.box = undefined;
      try { if (box) base.release(box); } catch (error) { Promise.reject(error); }
    }`,
  );
const ABOUT_ERRORS =
  "dispose-throws,error-reaches-every-last-owner,no-error-hides-another,double-release,generated-programs";

Deno.test("an error that is reported and not thrown fails only the rules about errors", async () => {
  const { out } = await check(reporting(""), ABOUT_ERRORS);
  assert.match(out, /declare disposeErrors: "reported"/);
  assert.match(out, /the same cause fails error-reaches-every-last-owner\n/);
  assert.match(out, /DOES NOT CONFORM \(\d fail, 1 guarded\)/);
});

Deno.test("a plug-in may say that it reports errors, which excuses nothing else", async () => {
  const sound = await check(reporting('disposeErrors: "reported",'), ABOUT_ERRORS);
  assert.equal(sound.code, 0, sound.out);
  const later = "catch (error) { Promise.reject(new Error('its own')); }";
  const faulty = reporting('disposeErrors: "reported",').replace(/catch .*/, later);
  assert.match((await check(faulty, "dispose-throws")).out, /it threw later.*its own/);
});

Deno.test("a hang and an exit come with their steps", async () => {
  for (const end of ["for (;;);", "Deno.exit(3);"]) {
    const source = plugIn("dying", `copy(box) { if (++box.owners > 2) { ${end} } return box; }`);
    const { out } = await check(source, "last-owner-disposes", "--json");
    const [{ steps }] = JSON.parse(out).implementations[0].scenarios;
    assert.deepEqual(steps.slice(1), ["h1 = copy(h1)", "copy(h1)"]);
  }
});

Deno.test("each rule that generated programs break is counted, and named by an operation", async () => {
  const source = plugIn(
    "careless",
    'guarantees: ["use-after-release", "double-release"], useCount: () => 1',
  );
  const { out } = await check(source, "generated-programs", "--verbose");
  const count = out.match(/^careless fails /gm).length;
  assert.ok(count > 1, out);
  assert.match(out, new RegExp(`DOES NOT CONFORM \\(${count} fail\\)`));
  assert.doesNotMatch(out, /getStale|releaseAgain/);
});

Deno.test("the fixed programs of a pool use only what it offers", () => {
  const steps = meetings(["acquire", "release", "close"]).flat().map(([type]) => type);
  assert.ok(steps.includes("acquire"));
  assert.deepEqual(steps.filter((type) => /abort|discard/i.test(type)), []);
});

Deno.test("so may one whose disposal is async", async () => {
  const source = plugIn(
    "logging",
    `disposal: "async", disposeErrors: "reported",
    async release(box) { if (--box.owners === 0) await box.resource[Symbol.asyncDispose]().catch(() => {}); }`,
  );
  const { code, out } = await check(source, `${ABOUT_ERRORS},overlapping-releases`);
  assert.equal(code, 0, out);
});

Deno.test("steps show what happens inside a dispose, and say how often a call is repeated", async () => {
  assert.match(
    (await check(SLOT, "dispose-locks-itself")).out,
    /^ {4}release\(h1\)\n {6}the resource is disposed\n {8}h1 = weak\.lock/m,
  );
  const narrow = plugIn(
    "narrow",
    "copy: (box) => (box.owners = Math.min(255, box.owners + 1), box)",
  );
  assert.match(
    (await check(narrow, "many-owners")).out,
    /release\(h1\), 255 times\n.* is disposed/,
  );
});

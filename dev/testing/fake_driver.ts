/** A driver with no C++ behind it. A test says in JavaScript what each operation does to a pretend process. */
import { ELEMENT } from "../../conformance/cpp/api/members/signatures.ts";
import { OperationWriter } from "../../conformance/cpp/api/members/writer.ts";
import { CallThrew, ProgramEnded } from "../../conformance/cpp/driver/driver.ts";
import { diagnose } from "../../conformance/cpp/driver/sanitizer_report.ts";
import { operationsFor } from "../../conformance/cpp/forms/mod.ts";
import { isOnlyChild } from "../../conformance/cpp/read/classes.ts";
import { Declarations } from "../../conformance/cpp/read/declarations.ts";
import { withoutArguments } from "../../conformance/cpp/read/names.ts";
import { NO_MEMBERS } from "../../conformance/cpp/read/own_members.ts";
import { startParser } from "../../conformance/cpp/read/syntax.ts";

await startParser();

const report = (what) => `==1==ERROR: AddressSanitizer: ${what} on address 0x1\n`;

class Process {
  variables = new Map();
  blocks = new Set();
  excused = new Set();
  descriptors = 0;
  /** The allocation that takes this to 0 throws. */
  allocationsLeft = Infinity;

  constructor(driver) {
    this.driver = driver;
  }

  allocate() {
    if (--this.allocationsLeft === 0) throw new CallThrew("it threw an exception", true);
    const block = {};
    return this.blocks.add(block), block;
  }

  free(block) {
    if (block && !this.blocks.delete(block)) this.crash(report("attempting double-free"));
  }

  use(block) {
    if (!this.blocks.has(block)) this.crash(report("heap-use-after-free"));
  }

  crash(log) {
    throw new ProgramEnded(diagnose(log), "crashed", log);
  }

  destroy(object) {
    this.driver.listener("destroyed", object, 0);
  }
}

export class FakeDriver {
  listener = () => {};
  isReusable = false;
  brokenReaders = new Set();
  movers = new Set();
  signsOfTaking = new Map();
  process = new Process(this);

  /** `behaviours` go by the name of an operation, or of its member. Each gets the process and the arguments. */
  constructor(form, behaviours, more = {}) {
    this.behaviours = behaviours;
    // Of several operations with one name, the first is used.
    const offered = operationsFor(form).filter((each) =>
      this.#behaviourOf(each) || each.onlyFor === "oracles" ||
      each.effect === "end" && !each.parameters[0].type
    );
    this.build = {
      form,
      header: { path: "/my.h", after: [], macros: [], libraries: [] },
      operations: Object.fromEntries(
        [...Map.groupBy(offered, ({ name }) => name)].map(([name, all]) => [name, all[0]]),
      ),
      seeds: { literals: [], numbers: [], samples: [] },
      declared: NO_MEMBERS,
      texts: [],
      copying: "none",
      throws: "all",
      binary: "/nowhere/driver",
      command: { before: [], words: ["c++"] },
      ...more,
    };
  }

  #behaviourOf({ name, member }) {
    const key = member ? member.special ?? member.name : name;
    return Object.hasOwn(this.behaviours, key) ? this.behaviours[key] : undefined;
  }

  scaleLimits() {}
  listen() {}
  log = () => "";

  restart() {
    this.process = new Process(this);
  }

  run(calls, values = []) {
    const { process } = this;
    const steps = calls.flatMap((call) => Array(call.repeats ?? 1).fill(call));
    for (const call of steps) {
      const operation = this.build.operations[call.name];
      const given = operation.parameters.map(({ role, of, isElement }, index) => {
        const operand = call.operands[index];
        if (isElement) return process.variables.get(call.operands[of])[operand];
        return role.endsWith("variable") ? process.variables.get(operand) : operand;
      });
      process.allocationsLeft = call.fails?.what === "allocation" ? call.fails.nth : Infinity;
      const earlier = new Set(operation.result?.refers ? process.blocks : []);
      const result = this.#behaviourOf(operation)?.(process, ...given);
      if (call.result) process.variables.set(call.result, result);
      if (operation.result?.owner === "unknown") process.excused.add(result);
      // A pointer is set, is a block, and may be new, as driver/pointers.h says it.
      if (operation.result?.refers) values.push(result ? earlier.has(result) ? 3 : 7 : 0);
      else values.push(typeof result === "object" ? 0 : Number(result ?? 0));
    }
    return values;
  }

  repeat(times, trace) {
    for (let round = 0; round < times; round++) {
      for (const call of trace) {
        const { listener } = this;
        this.listener = () => {};
        try {
          this.run([call]);
        } catch (error) {
          if (!call.threw) throw error;
        } finally {
          this.listener = listener;
        }
      }
    }
  }

  ask(question, ...operands) {
    return this.askAll([question], ...operands)[0];
  }

  askAll(questions, ...operands) {
    const { process, process: { blocks, excused, variables } } = this;
    const answers = {
      "bytes": () => blocks.size,
      "descriptors": () => process.descriptors,
      "track": () => void (process.old = new Set(blocks)),
      "lost": () => blocks.difference(process.old).difference(excused).size,
      "unfreed results": () => excused.intersection(blocks).size,
      "forget results": () => excused.clear(),
      "is freed": () => Number(!blocks.has(variables.get(operands[0]))),
      "reaches": () =>
        Number(
          Object.values(variables.get(operands[0])).flat().includes(variables.get(operands[1])),
        ),
      "linked": () =>
        Number(Object.values(variables.get(operands[0])).includes(variables.get(operands[1]))),
    };
    return questions.map((question) => answers[question]?.() ?? 0).slice(
      questions.includes("first loss") ? 1 : 0,
    );
  }
}

/** What the compiler would say of a type that is spelt plainly. */
function resolved(text, all, checked) {
  const name = withoutArguments(text).replace(/^T$/, ELEMENT);
  const [declared] = all.classesOf(name);
  return {
    name,
    isPointer: text.includes("*"),
    isReference: /[^&]&$/.test(text),
    isRvalue: text.endsWith("&&"),
    isConst: text.startsWith("const"),
    isInteger: /^(int|char|bool)$/.test(name),
    isClass: !!declared || name === ELEMENT,
    isChecked: name === checked,
    isValue: name === ELEMENT,
    isPlain: !!declared && !all.membersOf(declared).some(({ name }) => name[0] === "~"),
    fromNothing: !!declared && !isOnlyChild(all, declared),
  };
}

/** The form of the last class in `code`, with the operations of its members. `T` stands for our element. */
export function classForm(code) {
  const all = new Declarations(`# 1 "/my.h"\n${code}`);
  const checked = all.own().at(-1);
  const form = {
    name: "class",
    type: checked.template ? `${checked.name}<${ELEMENT}>` : checked.name,
  };
  const signatures = all.interfaceOf([checked]).filter(({ name }) => name[0] !== "~").map((
    method,
  ) => ({
    method,
    explicit: [],
    parameters: method.parameters.map((each) => ({
      ...each,
      resolved: resolved(each.type, all, checked.name),
    })),
    result: method.result && method.result !== "void"
      ? resolved(method.result, all, checked.name)
      : undefined,
  }));
  return { ...form, members: new OperationWriter(all, form, signatures, [], () => false).write() };
}

/** A shared pointer that counts in JavaScript. `changes` replace some of its operations. */
export function fakePointer(changes = () => ({})) {
  const hold = (count) => (count && count.owners++, { count });
  const drop = (process, { count }) => {
    if (!count) return;
    process.use(count.block);
    if (--count.owners === 0) process.destroy(count.object), process.free(count.block);
  };
  const assign = (process, target, { count }) => {
    const old = { ...target };
    Object.assign(target, hold(count));
    drop(process, old);
  };
  const behaviours = {
    "adopt": (process, object) => hold({ object, owners: 0, block: process.allocate() }),
    "destructor": drop,
    "empty pointer": () => hold(),
    "copy constructor": (_, { count }) => hold(count),
    "copy assignment": assign,
    "reset()": (process, target) => assign(process, target, {}),
    "operator->": (_, { count }) => count.object,
    "contents": (_, { count }) => count?.object ?? 0,
    "use_count()": (_, { count }) => count?.owners ?? 0,
  };
  const form = { name: "array", type: "::Ref<T>" };
  return new FakeDriver(form, { ...behaviours, ...changes(behaviours) }, { copying: "shares" });
}

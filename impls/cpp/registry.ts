/** The C++ pointers that ownbench knows by name. Each becomes an adapter header like a user's. */
import { dirname, join } from "node:path";
// Imported, not read, so that `deno pack` takes them along.
import atomicCount from "./atomic_count.h" with { type: "text" };
import lockedList from "./locked_list.h" with { type: "text" };
import boostChecked from "./peers/boost_checked.h" with { type: "text" };
import lokiLocked from "./peers/loki_locked.h" with { type: "text" };
import weakObserver from "./peers/weak_observer.h" with { type: "text" };
import pooledCount from "./pooled_count.h" with { type: "text" };
import simpleCount from "./simple_count.h" with { type: "text" };

const FILES = {
  "atomic_count.h": atomicCount,
  "locked_list.h": lockedList,
  "pooled_count.h": pooledCount,
  "simple_count.h": simpleCount,
  "peers/boost_checked.h": boostChecked,
  "peers/loki_locked.h": lokiLocked,
  "peers/weak_observer.h": weakObserver,
};

export interface CppDesign {
  /** What to include, as `#include` would have it. */
  includes: string[];
  /** The pointer to a `T`. */
  pointer: string;
  /** For namespace ownbench: the definition of its `make`, that of its `Base`, and anything else. */
  make?: string;
  base?: string;
  more?: string;
  /** The Debian package that it needs, besides a compiler. */
  package?: string;
  libraries?: string[];
  /** What it is timed on. The default is the hot paths and Boost's experiment. */
  timedOn?: readonly ("hot paths" | "boost" | "threads")[];
  /** For a peer, which is not probed: what it points to, and what a copy does. The default is a shared object. */
  form?: "array" | "observer";
  copying?: "none" | "deep" | "observes";
  threadSafe?: true;
  /** Whether it is timed in a process that has never had a second thread. */
  singleThreaded?: true;
}

const THREAD_SAFE = "constexpr bool thread_safe = true;";

/** Ours. They are checked before they are timed. */
export const CPP_DESIGNS: Readonly<Record<string, CppDesign>> = {
  "cpp-simple-count": { includes: ['"simple_count.h"'], pointer: "SimpleCount<T>" },
  "cpp-pooled-count": { includes: ['"pooled_count.h"'], pointer: "PooledCount<T>" },
  "cpp-atomic-count": {
    includes: ['"atomic_count.h"'],
    pointer: "AtomicCount<T>",
    more: THREAD_SAFE,
    timedOn: ["hot paths", "threads"],
  },
  "cpp-atomic-with-weak": {
    includes: ['"atomic_count.h"'],
    pointer: "AtomicWithWeakCount<T>",
    more: THREAD_SAFE,
    timedOn: ["hot paths"],
  },
  "cpp-locked-list": {
    includes: ['"locked_list.h"'],
    pointer: "LockedList<T>",
    more: THREAD_SAFE,
    timedOn: ["hot paths", "threads"],
  },
};

export const CPP_BASELINE = "cpp-raw";

const std = { includes: ["<memory>"], pointer: "std::shared_ptr<T>" };
const threadSafe = true;
const boost = { includes: ["<boost/shared_ptr.hpp>"], package: "libboost-dev" };
// The static library, so that linking and unlinking an owner is a direct call.
const loki = { package: "libloki-dev", libraries: ["-l:libloki.a"] };

/** The baseline, and libraries' pointers. A run times them as they are; the scoreboard checks them. */
export const CPP_PEERS: Readonly<Record<string, CppDesign>> = {
  [CPP_BASELINE]: { includes: [], pointer: "T*" },
  "std-shared-ptr": { ...std, threadSafe },
  // libstdc++ counts atomically only once the process has had a second thread.
  "std-shared-ptr-single-threaded": { ...std, singleThreaded: true },
  // The same as std-shared-ptr, under the name that programs and saved runs know.
  "std-shared-ptr-threaded": { ...std, threadSafe },
  "std-make-shared": {
    ...std,
    threadSafe,
    make: "template <class T> Pointer<T> make(int key) { return std::make_shared<T>(key); }",
  },
  "std-unique-ptr": { ...std, pointer: "std::unique_ptr<T>", copying: "none" },
  "std-unique-array": { ...std, pointer: "std::unique_ptr<T[]>", form: "array", copying: "none" },
  "std-shared-array": {
    ...std,
    pointer: "std::shared_ptr<T[]>",
    form: "array",
    threadSafe,
    timedOn: ["hot paths"],
  },
  // The standard has no pointer that copies deeply before C++26. A vector of one element does that work.
  "std-vector": {
    includes: ["<vector>"],
    pointer: "std::vector<T>",
    make: "template <class T> Pointer<T> make(int key) { return Pointer<T>(1); }",
    copying: "deep",
    timedOn: ["hot paths"],
  },
  "std-weak-ptr": {
    includes: ['"peers/weak_observer.h"'],
    pointer: "WeakObserver<T>",
    base: "using Base = WeaklyObserved;",
    form: "observer",
    copying: "observes",
    threadSafe,
    timedOn: ["hot paths"],
  },
  "boost-shared-ptr": {
    ...boost,
    pointer: "boost::shared_ptr<T>",
    threadSafe,
    timedOn: ["hot paths", "boost", "threads"],
  },
  "boost-local-shared-ptr": {
    ...boost,
    includes: ["<boost/smart_ptr/local_shared_ptr.hpp>"],
    pointer: "boost::local_shared_ptr<T>",
  },
  "boost-intrusive-ptr": {
    ...boost,
    includes: ["<boost/intrusive_ptr.hpp>", "<boost/smart_ptr/intrusive_ref_counter.hpp>"],
    pointer: "boost::intrusive_ptr<T>",
    base:
      "template <class T> using Base = boost::intrusive_ref_counter<T, boost::thread_unsafe_counter>;",
  },
  "boost-shared-ptr-checked": {
    ...boost,
    includes: ['"peers/boost_checked.h"'],
    pointer: "boost::shared_ptr<T>",
    threadSafe,
    timedOn: ["hot paths"],
  },
  "loki-linked": {
    ...loki,
    includes: ["<loki/SmartPtr.h>"],
    pointer: "Loki::SmartPtr<T, Loki::RefLinked>",
  },
  "loki-linked-locked": {
    ...loki,
    includes: ['"peers/loki_locked.h"'],
    pointer: "LokiLocked<T>",
    threadSafe,
    timedOn: ["threads"],
  },
};

/** The hot paths of a pointer that cannot be copied. */
export const SOLE_OWNER_PATHS: readonly string[] = ["alloc", "release"];

/** The workloads of a design or a peer, by id, family or group. */
export function timedOnFor(name: string): readonly string[] {
  const { timedOn = ["hot paths", "boost"], copying } = CPP_DESIGNS[name] ?? CPP_PEERS[name]!;
  return copying === "none" ? SOLE_OWNER_PATHS : timedOn;
}

/** Writes the adapter header of a design or a peer into a new folder of `scratch`, with what it includes. */
export async function writeCppAdapter(
  name: string,
  scratch: string,
): Promise<string> {
  const { includes, pointer, make, base, more } = CPP_DESIGNS[name] ?? CPP_PEERS[name]!;
  const folder = await Deno.makeTempDir({ dir: scratch, prefix: "design-" });
  const adapter = [
    ...includes.map((file) => `#include ${file}`),
    `namespace ownbench {\ntemplate <class T> using Pointer = ${pointer};\n${
      [base, make, more].join("\n")
    }\n}\n`,
  ].join("\n");
  for (const [file, text] of Object.entries({ ...FILES, [`${name}.h`]: adapter })) {
    await Deno.mkdir(dirname(join(folder, file)), { recursive: true });
    await Deno.writeTextFile(join(folder, file), text);
  }
  return join(folder, `${name}.h`);
}

/**
 * Wrappers for the functions at which the scheduler may switch threads. With `-fsanitize=thread`
 * each atomic operation is a function call, so the linker's `--wrap` can intercept it with no
 * change to the user's header. The explorer links every wrapper, and a stand-alone program only
 * those that its schedule uses.
 */

export interface Wrapper {
  symbol: string;
  /** The name shown in the table of a failing schedule. */
  label: string;
  result: string;
  /** The C++ parameter list. The address that the call acts on, if any, is named `a`. */
  parameters: string;
  /**
   * The C++ body, with three placeholders. `STEP(address, size)` lets the scheduler switch threads,
   * and is false on a thread that it does not control. `REAL` calls the wrapped function.
   * `FENCED(order, writes)` applies the ordering of fences to this access (see `FENCES`).
   */
  body: string;
  /** The symbols of other wrappers that it calls. */
  uses?: string[];
}

const UPDATES = [
  "exchange",
  ...["add", "sub", "and", "or", "xor", "nand"].map((name) => `fetch_${name}`),
];
const INTEGERS = { 8: "char", 16: "short", 32: "int", 64: "long long", 128: "__int128" };

const atomics = Object.entries(INTEGERS).flatMap(([bits, type]): Wrapper[] => {
  const atomic = (name: string, result: string, parameters: string): Wrapper => ({
    symbol: `__tsan_atomic${bits}_${name}`,
    label: name.replace(/_(strong|weak|val)$/, ""),
    result,
    parameters: `void* a, ${parameters}`,
    body: `STEP(a, ${+bits / 8}); FENCED(order, ${name !== "load"}); return REAL;`,
  });
  return [
    atomic("load", type, "int order"),
    atomic("store", "void", `${type} v, int order`),
    ...UPDATES.map((name) => atomic(name, type, `${type} v, int order`)),
    ...["strong", "weak"].map((kind) =>
      atomic(`compare_exchange_${kind}`, "int", `${type}* e, ${type} v, int order, int failure`)
    ),
    atomic("compare_exchange_val", type, `${type} e, ${type} v, int order, int failure`),
  ];
});

const plain = (symbol: string, label: string, size: number): Wrapper => ({
  symbol,
  label,
  result: "int",
  parameters: "void* a",
  body: `STEP(a, ${size}); return REAL;`,
});

/**
 * Wrappers for one family of locks. Only one thread runs at a time, so blocking would keep the
 * lock's holder from ever running. Instead, a thread retries `trylock`, once per step.
 */
function locks(prefix: string, size: number, kinds: string[], timed: boolean): Wrapper[] {
  return [
    plain(`${prefix}unlock`, "unlock", size),
    ...kinds.flatMap((kind) => {
      const attempt = `${prefix}try${kind}`;
      const waiting = (name: string, parameters: string, more: string = ""): Wrapper => ({
        symbol: prefix + name,
        label: kind === "rdlock" ? "lock_shared" : "lock",
        result: "int",
        parameters,
        body:
          `for (int tries = 0;; tries++) { if (!STEP(a, ${size})) return REAL; int error = __real_${attempt}(a); if (error != EBUSY) return error;${more} }`,
        uses: [attempt],
      });
      const givesUp = " if (tries == 1000) return ETIMEDOUT;";
      return [
        plain(attempt, "try_lock", size),
        waiting(kind, "void* a"),
        ...timed
          ? [
            waiting(`timed${kind}`, "void* a, void* time", givesUp),
            waiting(`clock${kind}`, "void* a, int clock, void* time", givesUp),
          ]
          : [],
      ];
    }),
  ];
}

/**
 * ThreadSanitizer does not intercept C11 mutexes. In glibc they are POSIX mutexes, so call the
 * POSIX functions, which it does intercept.
 */
const c11Locks = locks("pthread_mutex_", 8, ["lock"], false).map((posix, _, all): Wrapper => ({
  ...posix,
  symbol: posix.symbol.replace("pthread_mutex", "mtx"),
  body: posix.body.replace("REAL", `__real_${posix.symbol}(a) != 0`),
  uses: all.flatMap(({ symbol }) => [symbol, symbol.replace("pthread_mutex", "mtx")]),
}));

const semaphores: Wrapper[] = [
  plain("sem_post", "unlock", 4),
  plain("sem_trywait", "try_lock", 4),
  {
    ...plain("sem_wait", "lock", 4),
    body: "while (STEP(a, 4)) { if (__real_sem_trywait(a) == 0) return 0; } return REAL;",
    uses: ["sem_trywait"],
  },
];

const notify = (symbol: string): Wrapper => ({
  ...plain(symbol, "notify", 0),
  body: "STEP(a, 0); addNotices(a, 1); return REAL;",
});

/**
 * Wraps a wait on a condition variable. An untimed wait lasts until a notify, so a missed notify
 * shows up as a deadlock. Spurious wake-ups are legal, so every notify wakes all waiters, and a
 * timed wait returns after one step.
 */
function wait(symbol: string, parameters: string, mutex: string): Wrapper {
  const pause = parameters.includes("time")
    ? "STEP(nullptr, 0);"
    : "do STEP(notices(a), 4); while (addNotices(a, 0) == before);";
  return {
    symbol,
    label: "wait",
    result: "int",
    parameters: `void* a, ${parameters}`,
    body:
      `if (!STEP(a, 0)) return REAL; unsigned before = addNotices(a, 0); __real_pthread_mutex_unlock(${mutex}); ${pause} return __wrap_pthread_mutex_lock(${mutex});`,
    uses: ["pthread_mutex_unlock", "pthread_mutex_trylock", "pthread_mutex_lock"],
  };
}

/**
 * Wraps a one-time initialisation, and waits while another thread is running it. ThreadSanitizer
 * sets the flag to 0 before it, to 1 after it, and to a larger value while it runs.
 */
const once = (symbol: string, label: string, parameters: string): Wrapper => ({
  symbol,
  label,
  result: "int",
  parameters,
  body: "while (STEP(a, 4) && isRunning(a)) {} return REAL;",
});

const pause = (symbol: string, parameters: string): Wrapper => ({
  symbol,
  label: "yield",
  result: "int",
  parameters,
  body: "return STEP(nullptr, 0) ? 0 : REAL;",
});

/**
 * Calls into libatomic. clang++ makes them for 16-byte atomics, and both compilers do for larger
 * ones.
 */
const LIBRARY: Wrapper[] = [
  ["load", "void", "std::size_t size, void* a, void* out, int order"],
  ["store", "void", "std::size_t size, void* a, void* v, int order"],
  ["exchange", "void", "std::size_t size, void* a, void* v, void* out, int order"],
  [
    "compare_exchange",
    "bool",
    "std::size_t size, void* a, void* e, void* v, int order, int failure",
  ],
  ["load_16", "__int128", "void* a, int order"],
  ["store_16", "void", "void* a, __int128 v, int order"],
  ...UPDATES.map((name) => [`${name}_16`, "__int128", "void* a, __int128 v, int order"]),
  ["compare_exchange_16", "bool", "void* a, void* e, __int128 v, int order, int failure"],
].map(([name, result, parameters]) => ({
  symbol: `__atomic_${name}`,
  label: name!.replace("_16", ""),
  result: result!,
  parameters: parameters!,
  // libatomic is not instrumented, so tell ThreadSanitizer whether the call acquires or releases.
  body: `STEP(a, ${name!.endsWith("16") ? 16 : "size"}); FENCED(order, ${!name!.startsWith(
    "load",
  )}); if (order != 0 && order != 3) __tsan_acquire(a); ${
    name!.startsWith("load") ? "" : "if (order >= 3) __tsan_release(a); "
  }return REAL;`,
}));

/**
 * libc++ keeps its mutexes and part of shared_ptr in a prebuilt library, which ThreadSanitizer has
 * not instrumented.
 */
const LIBCXX: Wrapper[] = (() => {
  const member = (type: string, name: string, parameters: string = "v"): string =>
    `_ZNSt3__1${type.length}${type}${name.length}${name}E${parameters}`;
  const mutexes = Object.entries({
    "mutex": [8, ""],
    "recursive_mutex": [8, ""],
    "timed_mutex": [92, ""],
    "__shared_mutex_base": [140, "", "_shared"],
    "shared_timed_mutex": [140, "", "_shared"],
  }).flatMap(([type, [size, ...kinds]]) =>
    kinds.flatMap((kind): Wrapper[] => {
      const attempt = member(type, `try_lock${kind}`);
      return [
        plain(member(type, `unlock${kind}`), "unlock", +size!),
        { ...plain(attempt, "try_lock", +size!), result: "bool" },
        {
          ...plain(member(type, `lock${kind}`), `lock${kind}`, +size!),
          body: `while (STEP(a, ${size})) { if (__real_${attempt}(a)) return 0; } return REAL;`,
          uses: [attempt],
        },
      ];
    })
  );
  // Wraps a function that changes a reference count, which is at `offset` in the control block.
  const count = (name: string, offset: number): Wrapper => ({
    ...plain(member("__shared_weak_count", name), name.replace("__", ""), 0),
    result: "void*",
    body:
      `char* n = (char*)a + ${offset}; STEP(n, 8); __tsan_acquire(n); __tsan_release(n); return REAL;`,
  });
  const [variable, lock] = ["condition_variable", "RNS_11unique_lockINS_5mutexEEE"];
  const time =
    "NS_6chrono10time_pointINS5_12system_clockENS5_8durationIxNS_5ratioILl1ELl1000000000EEEEEEE";
  return [
    ...mutexes,
    count("lock", 8),
    count("__release_weak", 16),
    ...["one", "all"].map((name) => notify(member(variable, `notify_${name}`))),
    wait(member(variable, "wait", lock), "void** lock", "*lock"),
    wait(member(variable, "__do_timed_wait", lock + time), "void** lock, long time", "*lock"),
  ];
})();

/** Since GCC 16, atomic::wait blocks inside libstdc++. A result of 0 makes the caller look at the value again. */
const ATOMIC_WAIT: Wrapper = {
  symbol: "_ZNSt8__detail11__wait_implEPKvRNS_16__wait_args_baseE",
  label: "wait",
  result: "__int128",
  parameters: "void* a, void* arguments",
  body: "return STEP(a, 1) ? 0 : REAL;",
};

const FENCE = "__tsan_atomic_thread_fence";

export function wrappersFor(libraries: readonly string[]): Wrapper[] {
  return [
    ...atomics,
    {
      symbol: FENCE,
      label: "fence",
      result: "void",
      parameters: "int order",
      body: "STEP(nullptr, 0); fence(order); return REAL;",
    },
    ...locks("pthread_mutex_", 8, ["lock"], true),
    ...locks("pthread_rwlock_", 8, ["rdlock", "wrlock"], true),
    ...locks("pthread_spin_", 4, ["lock"], false),
    ...c11Locks,
    ...semaphores,
    ...["signal", "broadcast"].map((name) => notify(`pthread_cond_${name}`)),
    ...["one", "all"].map((name) => notify(`_ZNSt18condition_variable10notify_${name}Ev`)),
    wait("pthread_cond_wait", "void* mutex", "mutex"),
    wait("pthread_cond_timedwait", "void* mutex, void* time", "mutex"),
    wait("pthread_cond_clockwait", "void* mutex, int clock, void* time", "mutex"),
    wait("_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE", "void** lock", "*lock"),
    once("pthread_once", "call_once", "void* a, void (*f)()"),
    once("__cxa_guard_acquire", "static initializer", "void* a"),
    pause("sched_yield", ""),
    pause("usleep", "unsigned time"),
    pause("nanosleep", "void* time, void* left"),
    {
      symbol: "syscall",
      label: "wait",
      result: "long",
      parameters: "long number, void* a, long op, long b, long c, long d, long e",
      body: "return number == SYS_futex && (op & 127) % 9 == 0 && STEP(a, 4) ? 0 : REAL;",
    },
    ATOMIC_WAIT,
    ...LIBCXX,
    ...libraries.includes("-latomic") ? LIBRARY : [],
  ];
}

/**
 * ThreadSanitizer ignores fences, so it would report a race in a correct count that uses them. We
 * emulate them: after a release fence each atomic write becomes a release, and an acquire fence
 * acquires from the thread's last 16 atomic accesses.
 */
const FENCES = `thread_local bool afterReleaseFence;
thread_local void* recent[16];
thread_local unsigned reads;
void fenced(void* a, int& order, bool writes) {
  recent[reads++ % 16] = a;
  if (writes && afterReleaseFence && order < __ATOMIC_RELEASE) order = order ? __ATOMIC_ACQ_REL : __ATOMIC_RELEASE;
}
void fence(int order) {
  afterReleaseFence |= order >= __ATOMIC_RELEASE;
  if (order == __ATOMIC_RELAXED || order == __ATOMIC_RELEASE) return;
  for (unsigned i = 0; i < reads && i < 16; i++) __tsan_acquire(recent[i]);
}`;

/**
 * Counts the notifies of each condition variable. Two variables may share a counter, which only
 * causes spurious wake-ups.
 */
const NOTICES = `unsigned allNotices[61];
unsigned* notices(void* a) { return allNotices + std::size_t(a) % 61; }
__attribute__((no_sanitize("thread"))) unsigned addNotices(void* a, int more) { return more ? *notices(a) += more : *notices(a); }`;

/** The C++ source of `wrappers`. `step` returns the code that replaces each `STEP(...)`. */
export function wrappersSource(
  wrappers: readonly Wrapper[],
  step: (wrapper: Wrapper, where: string) => string,
): string {
  const hasFences = wrappers.some(({ symbol }) => symbol === FENCE);
  const text = wrappers.map((wrapper) => {
    const { symbol, result, parameters, body } = wrapper;
    const names = parameters.replace("void (*f)()", "void f").match(/\w+(?=,|$)/g) ?? [];
    const code = body.replace(/STEP\((.*?, \w+)\)/g, (_, where) => step(wrapper, where))
      .replace(/FENCED\((.*?)\); /, hasFences ? "fenced(a, $1); " : "")
      .replaceAll("REAL", `__real_${symbol}(${names.join(", ")})`);
    // A symbol of one standard library is missing from the other.
    const weak = symbol.startsWith("_Z") ? "[[gnu::weak]] " : "";
    const declaration = symbol === "syscall" ? "long, ..." : parameters;
    return `${weak}${result} __real_${symbol}(${declaration});\n${result} __wrap_${symbol}(${parameters}) { ${code} }`;
  }).join("\n");
  return [
    ...hasFences || text.includes("__tsan_acquire")
      ? ['extern "C" void __tsan_acquire(void*), __tsan_release(void*);']
      : [],
    ...hasFences ? [FENCES] : [],
    ...text.includes("addNotices") ? [NOTICES] : [],
    ...text.includes("isRunning")
      ? [
        '__attribute__((no_sanitize("thread"))) bool isRunning(void* flag) { return *(volatile unsigned*)flag > 1; }',
      ]
      : [],
    `extern "C" {\n${text}\n}`,
  ].join("\n");
}

export const wrapFlags = (wrappers: readonly Wrapper[]): string[] =>
  wrappers.map(({ symbol }) => `-Wl,--wrap=${symbol}`);

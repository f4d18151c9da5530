import type { Scoreboard } from "../../bench/analysis/scoreboard.ts";

/** The libraries on the board, and what each failure means. The labels are model-labelled. */
export interface Library {
  /** Its file in adapters/. A class with a dispose needs none, and may have a `path` in its package. */
  adapter?: string;
  path?: string;
  /** Its npm package, or for a C++ header its Debian package. */
  package: string;
  /** The class to check, if there is no adapter or that only includes a header. */
  type?: string;
  /** Why too little of it is tried for a verdict. */
  undecided?: string;
  failures?: Scoreboard["libraries"][number]["failures"];
}

const ARCH = `${Deno.build.arch}-linux-gnu`;

/** What each Debian 12 package needs: folders to search, macros and libraries. */
export const CPP_FLAGS: Record<string, { search?: string[]; more?: string; link?: string }> = {
  "android-libbase-dev": { search: ["/usr/include/android"] },
  "coinor-libipopt-dev": { more: "-DHAVE_CSTDDEF" },
  "directx-headers-dev": { search: ["/usr/include/wsl/stubs"] },
  "libabsl-dev": {
    link:
      "-labsl_cord -labsl_cord_internal -labsl_cordz_info -labsl_cordz_functions -labsl_strings -labsl_throw_delegate -labsl_raw_logging_internal",
  },
  "libace-dev": { link: "-lACE" },
  "libcapnp-dev": { link: "-lkj" },
  "libcxxtools-dev": { link: "-lcxxtools" },
  "libglibmm-2.4-dev": {
    search: ["glibmm-2.4", "glib-2.0", "sigc++-2.0"].flatMap((
      name,
    ) => [`/usr/include/${name}`, `/usr/lib/${ARCH}/${name}/include`]),
    link: "-lglibmm-2.4 -lglib-2.0",
  },
  "libicu-dev": { link: "-licuuc" },
  "libloki-dev": { link: "-l:libloki.a" },
  "libocct-foundation-dev": { search: ["/usr/include/opencascade"], link: "-lTKernel" },
  "libopenscenegraph-dev": { link: "-losg -lOpenThreads" },
  "libpoco-dev": { link: "-lPocoFoundation" },
  "libvtk9-dev": { search: ["/usr/include/vtk-9.1"], link: "-lvtkCommonCore-9.1 -lvtksys-9.1" },
  "libwxgtk3.2-dev": {
    search: ["/usr/include/wx-3.2", `/usr/lib/${ARCH}/wx/include/gtk3-unicode-3.2`],
    more: "-DWXUSINGDLL -D__WXGTK__ -DwxUSE_GUI=0",
    link: "-lwx_baseu-3.2",
  },
  "llvm-14-dev": {
    search: ["/usr/lib/llvm-14/include"],
    link: "-L/usr/lib/llvm-14/lib -lLLVMSupport -lLLVMDemangle -ltinfo",
  },
  "qtbase5-dev": { search: [`/usr/include/${ARCH}/qt5`], more: "-fPIC", link: "-lQt5Core" },
};

/** `CXXFLAGS` and `LDFLAGS` for all of these packages at once. */
export function environmentFor(packages: readonly string[]): Record<string, string> {
  const all = [...new Set(packages)].map((name) => CPP_FLAGS[name] ?? {});
  return {
    CXXFLAGS: all.flatMap(({ search = [], more = [] }) =>
      [...search.map((folder) => `-isystem ${folder}`), more].flat()
    ).join(" "),
    LDFLAGS: ["-Wl,--as-needed", ...all.flatMap(({ link }) => link ?? [])].join(" "),
  };
}

const USE_AFTER_FREE = "heap-use-after-free";

const leakWhenOutOfMemory = (library: string): NonNullable<Library["failures"]> => [{
  scenarios: ["allocation-throws"],
  kind: "weaker",
  what: "If the count cannot be allocated, the object is leaked. std::shared_ptr deletes it.",
  program: `bugs/${library}_out_of_memory.cpp`,
  shows: "the object was leaked",
}];

export const libraries: Library[] = [
  { adapter: "hazae41_box.js", package: "@hazae41/box" },
  { adapter: "isograph.js", package: "@isograph/reference-counted-pointer" },
  { adapter: "effect_rcref.js", package: "effect" },
  { adapter: "jax_js.js", package: "@jax-js/jax" },
  { adapter: "rxjs_share.js", package: "rxjs" },
  { adapter: "monaco_refcounted.js", package: "monaco-editor-core" },
  {
    adapter: "monaco_refcollection.js",
    package: "monaco-editor-core",
    failures: [{
      scenarios: [
        "key-is-free-after-dispose",
        "acquire-during-dispose",
        "generated-programs/wrong-result-after-acquire",
      ],
      kind: "bug",
      what:
        "During a destroy, and for good after one that threw, acquire gives the destroyed object. The class is internal to the editor, and has no documentation.",
      program: "bugs/monaco_stale_entry.js",
    }],
  },
  {
    adapter: "koota.js",
    package: "koota",
    failures: [{
      scenarios: ["use-after-release"],
      kind: "bug",
      what:
        "A destroyed entity is taken for a live one after 256 reuses, since a generation has 8 bits. Its README says that every entity is unique.",
      program: "bugs/koota_generation_wraps.js",
    }, {
      scenarios: ["generated-programs/lost-error"],
      kind: "adapter",
      what:
        "The adapter disposes in an onRemove listener, and an entity stays alive if a listener throws. The README makes no promise about that.",
    }],
  },
  {
    adapter: "quickjs_lifetime.js",
    package: "quickjs-emscripten-core",
    failures: [{
      scenarios: [
        "double-release",
        "use-after-release",
        "generated-programs/lost-error",
        "generated-programs/second-dispose",
      ],
      kind: "bug",
      what:
        "If a Lifetime's disposer throws, the value can still be read, and a second dispose frees it again. Its docs say that disposal prevents access.",
      program: "bugs/quickjs_alive_after_throw.js",
    }],
  },
  { adapter: "refcounter.js", package: "refcounter" },
  { adapter: "effect_rcref_async.js", package: "effect" },
  {
    adapter: "generic_pool.js",
    package: "generic-pool",
    failures: [{
      scenarios: [
        "generated-programs/leak-after-create",
        "generated-programs/leak-after-release",
        "generated-programs/leak-after-validate",
      ],
      kind: "bug",
      what:
        "A resource that is being validated for a caller who times out is never destroyed by drain and clear.",
      program: "bugs/generic_pool_validating_at_close.js",
    }],
  },
  {
    adapter: "tarn.js",
    package: "tarn",
    failures: [{
      scenarios: ["generated-programs/never-expires"],
      kind: "bug",
      what:
        "Until a first loan, the idle time-out does not apply, so a resource made for a caller who timed out is kept.",
      program: "bugs/tarn_never_sweeps.js",
    }],
  },
  {
    adapter: "pg_pool.js",
    package: "pg-pool",
    failures: [{
      scenarios: [
        "pool-close-answers-waiters",
        "pool-close-during-create",
        "pool-refill-keeps-to-the-limit",
        "generated-programs/waiter-forgotten-at-close",
      ],
      kind: "bug",
      what: "A caller that is waiting when the pool ends is never answered.",
      program: "bugs/pg_pool_forgotten_waiter.js",
    }, {
      scenarios: [
        "pool-close-waits-for-destroys",
        "pool-close-survives-failed-destroy",
        "pool-timers-stop-at-close",
        "generated-programs/close-skips-destroy",
      ],
      kind: "bug",
      what: "The promise of end resolves while clients are still disconnecting.",
      program: "bugs/pg_pool_early_end.js",
    }, {
      scenarios: ["generated-programs/close-skips-create", "generated-programs/over-limit"],
      kind: "adapter",
      what:
        "The pool ends a client whose connect has timed out, and the adapter cannot cancel the create behind that client.",
    }],
  },
  {
    adapter: "sequelize_pool.js",
    package: "sequelize-pool",
    failures: [{
      scenarios: ["generated-programs/close-skips-destroy"],
      kind: "weaker",
      what: "Shutting the pool down does not wait for a destroy that a borrower began earlier.",
      program: "bugs/sequelize_pool_early_end.js",
    }],
  },
  {
    adapter: "lightning_pool.js",
    package: "lightning-pool",
    failures: [{
      scenarios: [
        "pool-close-during-create",
        "pool-close-during-validate",
        "generated-programs/waiter-forgotten-at-close",
      ],
      kind: "bug",
      what:
        "A caller whose resource is being made or validated when the pool closes is never answered.",
      program: "bugs/lightning_pool_forgotten_caller.js",
    }, {
      scenarios: ["pool-keeps-its-minimum", "generated-programs/below-minimum"],
      kind: "bug",
      what: "With a slow destroy, sweeps take the pool below its minimum, and it stays there.",
      program: "bugs/lightning_pool_below_min.js",
    }, {
      scenarios: ["generated-programs/over-limit"],
      kind: "bug",
      what: "With a minimum, after a create has failed, the pool can make more than its maximum.",
      program: "bugs/lightning_pool_over_limit.js",
    }],
  },
  { adapter: "databases_pool.js", package: "@databases/connection-pool" },
  {
    adapter: "neo4j_pool.js",
    package: "neo4j-driver-core",
    failures: [{
      scenarios: ["pool-failed-create-wakes-next", "generated-programs/waits-beside-free-place"],
      kind: "bug",
      what:
        "After a create has failed, the next caller times out beside a free place. The class is internal to the driver.",
      program: "bugs/neo4j_pool_waiter_after_failure.js",
    }, {
      scenarios: ["pool-failed-destroy-frees-place", "generated-programs/waits-beside-idle"],
      kind: "bug",
      what:
        "A caller that comes just before a release times out beside the idle resource. It also stalls with 1,000 callers waiting, and so has no times.",
      program: "bugs/neo4j_pool_waiter_beside_idle.js",
    }, {
      scenarios: [
        "pool-close-answers-waiters",
        "pool-close-survives-failed-destroy",
        "pool-close-waits-for-loans",
        "generated-programs/close-skips-create",
        "generated-programs/close-skips-destroy",
        "generated-programs/close-skips-loan",
        "generated-programs/leak-after-create",
        "generated-programs/leak-after-release",
        "generated-programs/leak-after-validate",
        "pool-close-during-create",
        "pool-close-during-validate",
      ],
      kind: "weaker",
      what: "Closing does not wait for loans, or for creates and destroys that are under way.",
      program: "bugs/neo4j_pool_early_close.js",
    }],
  },
  {
    adapter: "effect_pool.js",
    package: "effect",
    failures: [{
      scenarios: ["generated-programs/waits-beside-free-place"],
      kind: "bug",
      what: "After a create has failed, a caller can be left waiting beside a free place.",
      program: "bugs/effect_pool_waiter_after_failure.js",
    }],
  },
  { adapter: "std_shared_ptr.h", package: "libstdc++6" },
  { adapter: "std_unique_ptr.h", package: "libstdc++6" },
  { adapter: "boost_shared_ptr.h", package: "libboost-dev" },
  { adapter: "boost_local_shared_ptr.h", package: "libboost-dev" },
  { adapter: "boost_intrusive_ptr.h", package: "libboost-dev" },
  { adapter: "boost_scoped_ptr.h", package: "libboost-dev" },
  { adapter: "loki_counted.h", package: "libloki-dev", failures: leakWhenOutOfMemory("loki") },
  { adapter: "loki_linked.h", package: "libloki-dev" },
  {
    adapter: "poco_auto_ptr.h",
    package: "libpoco-dev",
    failures: [{
      scenarios: [
        "assign-from-owned-successor",
        "copy-assignment",
        "conversion-to-base",
        "generated-programs/wrong-result",
      ],
      kind: "bug",
      what: "Poco::AutoPtr reads freed memory on a = a->next.",
      program: "bugs/poco_auto_ptr_next.cpp",
      shows: USE_AFTER_FREE,
    }, {
      scenarios: ["move-assignment", "generated-programs/crash"],
      kind: "bug",
      what: "It does so on a = std::move(a->next) too.",
      program: "bugs/poco_auto_ptr_move.cpp",
      shows: USE_AFTER_FREE,
    }],
  },
  {
    adapter: "poco_shared_ptr.h",
    package: "libpoco-dev",
    failures: [{
      scenarios: ["move-assignment", "generated-programs/crash"],
      kind: "bug",
      what: "Poco::SharedPtr reads freed memory on a = std::move(a->next).",
      program: "bugs/poco_shared_ptr_move.cpp",
      shows: USE_AFTER_FREE,
    }],
  },
  {
    adapter: "cxxtools_smart_ptr.h",
    package: "libcxxtools-dev",
    failures: [{
      scenarios: [
        "assign-from-owned-successor",
        "copy-assignment",
        "move-assignment",
        "from-owned-raw-pointer",
        "generated-programs/crash",
        "generated-programs/wrong-result",
      ],
      kind: "bug",
      what: "cxxtools::SmartPtr reads freed memory on a = a->next.",
      program: "bugs/cxxtools_next.cpp",
      shows: USE_AFTER_FREE,
    }, {
      scenarios: ["members-compile"],
      kind: "bug",
      what: "Its constructor from a pointer to a derived class does not compile.",
      program: "bugs/cxxtools_conversion.cpp",
      shows: "private",
    }],
  },
  { adapter: "qt_shared_pointer.h", package: "qtbase5-dev", failures: leakWhenOutOfMemory("qt") },
  { adapter: "qt_explicitly_shared.h", package: "qtbase5-dev" },
  { adapter: "llvm_intrusive_ptr.h", package: "llvm-14-dev" },
  { adapter: "osg_ref_ptr.h", package: "libopenscenegraph-dev" },
  { adapter: "std_make_shared.h", package: "libstdc++6" },
  { adapter: "std_auto_ptr.h", package: "libstdc++6" },
  { adapter: "std_optional.h", package: "libstdc++6" },
  { adapter: "boost_shared_array.h", package: "libboost-dev" },
  { adapter: "boost_scoped_array.h", package: "libboost-dev" },
  { adapter: "boost_movelib_unique_ptr.h", package: "libboost-dev" },
  { adapter: "loki_destructive_copy.h", package: "libloki-dev" },
  {
    adapter: "loki_deep_copy.h",
    package: "libloki-dev",
    failures: [{
      scenarios: [
        "copy-construction",
        "move-construction",
        "copy-assignment",
        "move-assignment",
        "reset",
        "swap",
        "conversion-to-base",
        "standard-containers",
        "generated-programs/crash",
      ],
      kind: "bug",
      what: "With DeepCopy, copying an empty Loki::SmartPtr calls Clone on null.",
      program: "bugs/loki_deep_copy_null.cpp",
      shows: "SEGV",
    }],
  },
  { adapter: "ace_auto_ptr.h", package: "libace-dev" },
  { adapter: "qt_scoped_array.h", package: "qtbase5-dev" },
  { adapter: "qt_scoped_pointer.h", package: "qtbase5-dev" },
  {
    adapter: "qt_shared_data.h",
    package: "qtbase5-dev",
    failures: [{
      scenarios: ["threads-write"],
      kind: "weaker",
      what:
        "QSharedDataPointer tests for a sole owner with a relaxed load, so by the C++ memory model a write races with another thread's last read.",
      program: "bugs/qt_shared_data_relaxed.cpp",
      shows: "ThreadSanitizer: data race",
    }],
  },
  { adapter: "qt_pointer.h", package: "qtbase5-dev" },
  { adapter: "qt_string.h", package: "qtbase5-dev" },
  { adapter: "wx_scoped_array.h", package: "libwxgtk3.2-dev" },
  {
    adapter: "wx_shared_ptr.h",
    package: "libwxgtk3.2-dev",
    failures: [{
      scenarios: [
        "assign-from-owned-successor",
        "copy-assignment",
        "move-assignment",
        "generated-programs/crash",
        "generated-programs/wrong-result",
      ],
      kind: "bug",
      what: "wxSharedPtr reads freed memory on a = a->next.",
      program: "bugs/wx_shared_ptr_next.cpp",
      shows: USE_AFTER_FREE,
    }, ...leakWhenOutOfMemory("wx")],
  },
  { adapter: "wx_weak_ref.h", package: "libwxgtk3.2-dev" },
  { adapter: "wx_object_data_ptr.h", package: "libwxgtk3.2-dev" },
  { adapter: "icu_local_array.h", package: "libicu-dev" },
  {
    adapter: "osg_observer_ptr.h",
    package: "libopenscenegraph-dev",
    failures: [{
      scenarios: [
        "comparisons",
        "constructors",
        "conversion-to-base",
        "copy-assignment",
        "copy-construction",
        "from-owned-raw-pointer",
        "generated-programs/wrong-result",
        "move-assignment",
        "move-construction",
        "moved-from-is-usable",
        "observers-become-null",
        "own-storage-is-freed",
        "reset",
        "standard-containers",
        "swap",
      ],
      kind: "bug",
      what:
        "An osg::observer_ptr whose object has died gives null from get(), but does not equal nullptr.",
      program: "bugs/osg_observer_compares_stale.cpp",
      shows: "Assertion",
    }],
  },
  { adapter: "wrl_com_ptr.h", package: "directx-headers-dev" },
  {
    adapter: "glibmm_ref_ptr.h",
    package: "libglibmm-2.4-dev",
    failures: [{
      scenarios: ["move-assignment", "generated-programs/leak"],
      kind: "bug",
      what: "Glib::RefPtr leaks its object on a = std::move(a).",
      program: "bugs/glibmm_self_move.cpp",
      shows: "detected memory leaks",
    }, {
      scenarios: ["conversion-to-base"],
      kind: "bug",
      what: "Its converting move reads freed memory on a = std::move(a->next).",
      program: "bugs/glibmm_converting_move.cpp",
      shows: USE_AFTER_FREE,
    }],
  },
  { adapter: "glibmm_ustring.h", package: "libglibmm-2.4-dev" },
  {
    adapter: "ipopt_smart_ptr.h",
    package: "coinor-libipopt-dev",
    failures: [{
      scenarios: ["members-compile"],
      kind: "bug",
      what: "The swap of Ipopt::SmartPtr does not compile.",
      program: "bugs/ipopt_swap.cpp",
      shows: "prt_",
    }],
  },
  {
    adapter: "occt_handle.h",
    package: "libocct-foundation-dev",
    failures: [{
      scenarios: [
        "assign-from-owned-successor",
        "conversion-to-base",
        "copy-assignment",
        "from-owned-raw-pointer",
        "generated-programs/early-dispose",
      ],
      kind: "bug",
      what: "opencascade::handle reads freed memory on a = a->next.",
      program: "bugs/occt_handle_next.cpp",
      shows: USE_AFTER_FREE,
    }],
  },
  { adapter: "vtk_smart_pointer.h", package: "libvtk9-dev" },
  { adapter: "gsl_not_null.h", package: "libmsgsl-dev" },
  { adapter: "android_unique_fd.h", package: "android-libbase-dev" },
  { adapter: "kj_auto_close_fd.h", package: "libcapnp-dev" },
  { adapter: "absl_cord.h", package: "libabsl-dev" },
  { adapter: "absl_inlined_vector.h", package: "libabsl-dev", type: "absl::InlinedVector" },
  { adapter: "absl_fixed_array.h", package: "libabsl-dev", type: "absl::FixedArray" },
  { adapter: "absl_any_invocable.h", package: "libabsl-dev", type: "absl::AnyInvocable" },
  { adapter: "llvm_small_vector.h", package: "llvm-14-dev", type: "llvm::SmallVector" },
  { adapter: "llvm_bump_allocator.h", package: "llvm-14-dev", type: "llvm::BumpPtrAllocator" },
  { adapter: "std_vector.h", package: "libstdc++6", type: "std::vector" },
  { adapter: "std_function.h", package: "libstdc++6", type: "std::function" },
  { adapter: "std_variant.h", package: "libstdc++6", type: "std::variant" },
  {
    adapter: "boost_small_vector.h",
    package: "libboost-dev",
    type: "boost::container::small_vector",
  },
  { adapter: "boost_circular_buffer.h", package: "libboost-dev", type: "boost::circular_buffer" },
  { adapter: "boost_any.h", package: "libboost-dev", type: "boost::any" },
  {
    adapter: "boost_object_pool.h",
    package: "libboost-dev",
    type: "boost::object_pool",
    undecided: "most of its members are overloads of construct that our elements cannot take",
  },
  {
    adapter: "qt_byte_array.h",
    package: "qtbase5-dev",
    type: "QByteArray",
    failures: [{
      scenarios: [
        "generated-programs/use-after-free-in-append",
        "generated-programs/use-after-free-in-prepend",
        "generated-programs/use-after-free-in-push_front",
      ],
      kind: "weaker",
      what:
        "An array that is given a pointer to its own text reads that after it has grown. std::string allows this, and Qt says only that such a pointer ends with a reallocation.",
      program: "bugs/qt_byte_array_own_text.cpp",
      shows: USE_AFTER_FREE,
    }],
  },
  { adapter: "poco_buffer.h", package: "libpoco-dev" },
];

/** The libraries on the board, and what each failure means. The labels are model-labelled. */
export interface Library {
  /** Its file in adapters/. */
  adapter: string;
  package: string;
  failures?: {
    scenarios: string[];
    /** Against its own documentation, a choice that it documents, or a limit of our adapter. */
    kind: "bug" | "choice" | "adapter";
    what: string;
    program?: string;
  }[];
}

const ERRORS = [
  "dispose-throws",
  "nested-dispose-throws",
  "any-thrown-value",
  "errors-at-any-depth",
  "no-error-hides-another",
  "error-reaches-every-last-owner",
  "generated-programs",
];
const WAITING = ["release-waits-for-dispose", "overlapping-disposes"];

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
      scenarios: ["key-is-free-after-dispose", "acquire-during-dispose", "generated-programs"],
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
        "Its README says that every entity is unique, but a generation has 8 bits: after 256 reuses, a destroyed entity is taken for a live one.",
      program: "bugs/koota_generation_wraps.js",
    }, {
      scenarios: ["generated-programs"],
      kind: "adapter",
      what:
        "The adapter disposes in an onRemove listener, and an entity stays alive if a listener throws. The README makes no promise about that.",
    }],
  },
  {
    adapter: "quickjs_lifetime.js",
    package: "quickjs-emscripten-core",
    failures: [{
      scenarios: ["double-release", "use-after-release", "generated-programs"],
      kind: "bug",
      what:
        "Its docs say that a disposed Lifetime prevents access. If the disposer throws, the value can still be read, and a second dispose frees it again.",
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
        ...WAITING,
        "member-goes-with-owner",
        "dispose-releases-children",
        "dispose-adopts",
        "dispose-uses-every-operation",
      ],
      kind: "choice",
      what:
        "The promise of destroy resolves when the pool has accepted the resource, and does not wait for it to go.",
    }, {
      scenarios: ERRORS,
      kind: "choice",
      what:
        "An error in destroying becomes a factoryDestroyError event, and does not reach the caller.",
    }],
  },
  {
    adapter: "tarn.js",
    package: "tarn",
    failures: [{
      scenarios: [...ERRORS, ...WAITING],
      kind: "choice",
      what: "An error in destroying becomes a destroyFail event, and does not reach the caller.",
    }],
  },
];

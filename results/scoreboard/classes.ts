import type { Library } from "./libraries.ts";

/** The classes of npm packages that are checked with no adapter, and what each failure means. The labels are model-labelled. */
export const classes: Library[] = [
  {
    package: "sonic-boom",
    type: "SonicBoom",
    failures: [{
      scenarios: ["generated-programs/use-after-close-of-descriptor-in-fileOpened"],
      kind: "bug",
      what:
        "A destroy during a reopen can close a descriptor twice, and so close a file that another part of the program has just opened. If the new log opens first, the old descriptor is closed while it is being synced.",
      program: "bugs/sonic_boom_closes_another_file.js",
    }, {
      scenarios: ["generated-programs/leak-of-interval-in-constructor"],
      kind: "bug",
      what:
        "If the file could not be opened, destroy does not stop the periodic flush. Its next tick throws an uncaught error.",
      program: "bugs/sonic_boom_flush_after_destroy.js",
    }, {
      scenarios: ["generated-programs/released-twice-of-descriptor-in-fileOpened"],
      kind: "bug",
      what:
        "After a reopen has failed, the next one closes the old descriptor twice, and the stream emits EBADF.",
      program: "bugs/sonic_boom_failed_reopen.js",
    }, {
      scenarios: [
        "generated-programs/leak-of-descriptor-in-openFile",
        "generated-programs/leak-of-descriptor-in-anonymous",
      ],
      kind: "weaker",
      what:
        "The constructor opens the file before it refuses a minLength that is not below maxWrite, and leaves the file open.",
      program: "bugs/sonic_boom_refused_options.js",
    }],
  },
  { package: "chokidar", type: "FSWatcher" },
  { package: "watchpack", type: "Watchpack" },
  {
    package: "node-watch",
    type: "watch",
    failures: [{
      scenarios: ["generated-programs/leak-of-timer-in-internalOnChange"],
      kind: "bug",
      what:
        "A change from just before the close is reported after it, since its timer is not cleared. The watcher ignores other events once it is closed.",
      program: "bugs/node_watch_change_after_close.js",
    }],
  },
  { package: "gaze", type: "Gaze" },
  {
    package: "sane",
    type: "NodeWatcher",
    failures: [{
      scenarios: ["generated-programs/leak-of-watcher-in-watchdir"],
      kind: "bug",
      what:
        "A watcher that is closed before it is ready starts to watch again, and keeps the process alive.",
      program: "bugs/sane_close_before_ready.js",
    }],
  },
  {
    package: "watcher",
    type: "Watcher",
    failures: [{
      scenarios: ["generated-programs/leak-of-timer-in-resetTimeout"],
      kind: "weaker",
      what:
        "The debounce timer is not cleared by close. It emits nothing, but keeps the process alive for up to 300 ms by default.",
      program: "bugs/watcher_timer_after_close.js",
    }],
  },
  {
    package: "winston",
    type: "Logger",
    failures: [{
      scenarios: [
        "generated-programs/leak-of-listener-in-add",
        "generated-programs/leak-of-listener-in-handle",
      ],
      kind: "weaker",
      what:
        "A logger that refuses its second transport leaves the first one's listeners, also on process.",
      program: "bugs/winston_invalid_transport.js",
    }],
  },
  {
    package: "streamroller",
    type: "RollingFileStream",
    failures: [{
      scenarios: ["generated-programs/leak-of-descriptor-in-goopen"],
      kind: "bug",
      what:
        "A stream that is destroyed leaves its file open. The README says that its streams behave as those of Node.js do.",
      program: "bugs/streamroller_open_after_destroy.js",
    }],
  },
  { package: "rotating-file-stream", type: "RotatingFileStream" },
  {
    package: "fs-capacitor",
    type: "WriteStream",
    failures: [{
      scenarios: ["generated-programs/use-after-close-of-descriptor-in-_cleanup"],
      kind: "bug",
      what:
        "Destroy closes the descriptor while a write to it is under way. On Node.js that write sometimes fails with EBADF, and rarely lands in another capacitor's file.",
      program: "bugs/fs_capacitor_close_during_write.js",
    }],
  },
  {
    package: "fs-minipass",
    type: "ReadStream",
    failures: [{
      scenarios: ["generated-programs/leak-of-descriptor-in-_open"],
      kind: "bug",
      what:
        "A ReadStream that is destroyed before its end leaves its file open. The README says that its streams work much like those of Node.js.",
      program: "bugs/fs_minipass_open_after_destroy.js",
    }],
  },
  {
    package: "streamx",
    type: "Readable",
    failures: [{
      scenarios: ["generated-programs/leak-of-listener-in-constructor"],
      kind: "weaker",
      what:
        "A stream's listener stays on its signal after the stream has closed, so a signal that lives long keeps every stream that was given it.",
      program: "bugs/streamx_abort_listener.js",
    }],
  },
  { package: "strtok3", type: "FileTokenizer" },
  { package: "n-readlines", type: "LineByLine" },
  { package: "node-cron", type: "schedule" },
  { package: "node-cache", type: "NodeCache" },
  { package: "memory-level", type: "MemoryLevel" },
  {
    package: "lokijs",
    type: "Loki",
    failures: [{
      scenarios: ["generated-programs/leak-of-interval-in-autosaveEnable"],
      kind: "weaker",
      what:
        "Enabling autosave when it is on starts a second interval, and close stops only that one. The first goes on saving, and keeps the process alive.",
      program: "bugs/lokijs_second_autosave.js",
    }],
  },
  {
    package: "opossum",
    type: "CircuitBreaker",
    failures: [{
      scenarios: ["generated-programs/leak-of-interval-in-healthCheck"],
      kind: "bug",
      what:
        "A health check goes on after the shutdown, which stops the breaker's other timers. Nothing can stop it.",
      program: "bugs/opossum_health_check_after_shutdown.js",
    }],
  },
  {
    package: "tarn",
    type: "Pool",
    failures: [{
      scenarios: ["generated-programs/released-twice-of-child-in-tryPromise"],
      kind: "weaker",
      what:
        "Two calls of destroy that overlap each destroy every free resource. The README says only that a pool cannot be used after its destroy.",
      program: "bugs/tarn_destroys_twice.js",
    }],
  },
  {
    package: "@lumino/polling",
    type: "Poll",
    failures: [{
      scenarios: ["generated-programs/leak-of-timer-in-schedule"],
      kind: "weaker",
      what:
        "Dispose does not clear the timer of the next tick. It polls nothing, but keeps the process alive until it is due.",
      program: "bugs/lumino_poll_timer_after_dispose.js",
    }],
  },
  {
    path: "/awareness",
    package: "y-protocols",
    type: "Awareness",
    failures: [{
      scenarios: ["generated-programs/leak-of-listener-in-constructor"],
      kind: "weaker",
      what:
        "A destroyed Awareness still listens to its document, which keeps it in memory and destroys it again.",
      program: "bugs/y_protocols_listener_on_doc.js",
    }],
  },
  {
    package: "vscode-jsonrpc",
    type: "WriteableStreamMessageWriter",
    failures: [{
      scenarios: ["generated-programs/leak-of-child-in-constructor"],
      kind: "weaker",
      what: "A disposed writer leaves its error and close listeners on the stream.",
      program: "bugs/vscode_jsonrpc_writer_listeners.js",
    }],
  },
  {
    package: "@tanstack/query-core",
    type: "QueryObserver",
    failures: [{
      scenarios: ["generated-programs/leak-of-timer-in-sleep"],
      kind: "weaker",
      what:
        "The wait before a retry outlives the observer and a cleared client. It fetches nothing, but keeps the process alive until it is due.",
      program: "bugs/tanstack_query_retry_timer.js",
    }],
  },
  {
    path: "/client/index.js",
    package: "@modelcontextprotocol/sdk",
    type: "Client",
    failures: [{
      scenarios: ["generated-programs/leak-of-listener-in-request"],
      kind: "bug",
      what:
        "Each request leaves a listener on its signal, even after the close. An abort while the client is connected sends cancellations for requests that were answered.",
      program: "bugs/mcp_sdk_abort_listener.js",
    }, {
      scenarios: ["generated-programs/released-twice-of-child-in-close"],
      kind: "weaker",
      what:
        "Two calls of close that overlap each close the transport. The Transport interface does not say whether that may happen.",
      program: "bugs/mcp_sdk_closes_twice.js",
    }],
  },
];

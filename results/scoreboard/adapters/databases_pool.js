// The pool inside @databases/pg and @databases/mysql.
import exported from "@databases/connection-pool";

const createPool = exported.default ?? exported;

export default {
  name: "databases-connection-pool",
  semantics: "pool",
  // Its time-out on waiting covers only the queue, and so is not acquireTimeout.
  settings: ["idleTimeout", "createTimeout"],
  open({ max, create, destroy, idleTimeout, createTimeout }) {
    const pool = createPool({
      maxSize: max,
      openConnection: create,
      closeConnection: destroy,
      onErrorClosingConnection() {},
      idleTimeoutMilliseconds: idleTimeout,
      openConnectionTimeoutMilliseconds: createTimeout,
    });
    const loans = new WeakMap();
    return {
      acquire: () =>
        pool.getConnection().then((loan) => (loans.set(loan.connection, loan), loan.connection)),
      release: (resource) => loans.get(resource).release(),
      discard: (resource) => loans.get(resource).dispose(),
      close: () => pool.drain(),
    };
  },
};

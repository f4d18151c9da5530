import assert from "node:assert/strict";
import { folderWith } from "../../../dev/testing/run.ts";
import { Companions } from "./companions.ts";

Deno.test("a header is followed by those that define its parameters and its inline members", () => {
  const files = {
    "query.h": "class Db; class Unused; class Twice; class Query { Query(const Db&, Twice*); };",
    "db.h": "class API Db final : Base {};",
    "unused.h": "class Unused {};",
    "twice.h": "class Twice {};",
    "again.h": "struct Twice {};",
    "node.h": "class Node { inline int size(); };",
    "node_impl.h": "inline int Node::size() { return 0; }",
    "all.h": '#include "node.h"\n#include "node_impl.h"',
    "socket.h": "template <class Address> class Socket {};",
    "tcp.h": "class Tcp {};\nusing TcpSocket = Socket<Tcp>;",
  };
  using folder = folderWith(files);
  const companions = new Companions(Object.keys(files).map(folder.at));
  for (const [header, after] of [["query.h", "db.h"], ["node.h", "all.h"], ["socket.h", "tcp.h"]]) {
    assert.deepEqual(companions.of(folder.at(header)), [folder.at(after)]);
  }
  assert.deepEqual(companions.of(folder.at("db.h")), []);
});

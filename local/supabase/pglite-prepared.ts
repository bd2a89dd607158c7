import { messages, type PGlite, parse, protocol, type Results } from "@electric-sql/pglite";

const { serialize } = protocol;
/** Beyond this many, a statement is parsed and planned each time. */
const MAX_PREPARED = 2_000;

/**
 * A `query` that prepares each statement once, as PostgREST does. PGlite's own parses and plans every time, which
 * is most of what a small request costs.
 */
export function preparingQuery(pglite: PGlite) {
  const prepared = new Map<string, { name: string; parameterTypes: number[] }>();
  const send = (...batch: Uint8Array[]) =>
    pglite.execProtocolStream(Buffer.concat([...batch, serialize.sync()]), { syncToFs: false });

  async function prepare(text: string) {
    const name = prepared.size < MAX_PREPARED ? `statement_${prepared.size}` : "";
    const reply = await send(serialize.parse({ name, text }), serialize.describe({ type: "S", name }));
    const statement = { name, parameterTypes: parse.parseDescribeStatementResults(reply) };
    if (name) prepared.set(text, statement);
    return statement;
  }

  return async <T>(text: string, params: unknown[] = []) => {
    const { name, parameterTypes } = prepared.get(text) ?? (await prepare(text));
    const values = params.map((value, index) =>
      value === null || value === undefined
        ? null
        : (pglite.serializers[parameterTypes[index] ?? 0] ?? String)(value),
    );
    const reply = await send(
      serialize.bind({ statement: name, values }),
      serialize.describe({ type: "P" }),
      serialize.execute({}),
    );
    // parseResults copies the parsers that it is given, and PGlite has one for each table's array type.
    const columns = reply.flatMap((message) =>
      message instanceof messages.RowDescriptionMessage ? message.fields : [],
    );
    const parsers = Object.fromEntries(
      columns.flatMap(({ dataTypeID: type }) => (pglite.parsers[type] ? [[type, pglite.parsers[type]]] : [])),
    );
    return parse.parseResults(reply, parsers)[0] as Results<T>;
  };
}

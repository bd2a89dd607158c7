import { createInterface } from "node:readline";
import { deserialize, serialize } from "node:v8";

/** One message a line, in V8's format, which keeps the dates and big integers in a query's rows. */
export function exchangeMessages(socket, receive) {
  createInterface({ input: socket })
    .on("line", (line) => receive(deserialize(Buffer.from(line, "base64"))))
    // The socket then closes, which is what both ends watch for.
    .on("error", () => {});
  return (message) => socket.writable && socket.write(`${serialize(message).toString("base64")}\n`);
}

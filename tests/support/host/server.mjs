// Runs one stack after another, each for one test file and with new data. A process that has run a stack before
// has loaded its packages and optimised PGlite's WebAssembly, so it starts and answers about twice as fast.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { pathToFileURL } from "node:url";
import { exchangeMessages } from "./messages.mjs";

const STOP_MS = 20_000;

const [address, bundle, runPid] = process.argv.slice(2);
let copies = 0;
let send;

for (const stream of [process.stdout, process.stderr])
  stream.write = (text) => send?.({ output: String(text) }) ?? true;
process.on("uncaughtException", (error) => {
  console.error(error);
  process.exit(1);
});

/** The test sends its settings, then queries, and ends its side of the socket to stop the stack. */
async function runStack(socket) {
  const ended = new Promise((resolve) => socket.on("end", resolve).on("close", resolve));
  let answer;
  send = exchangeMessages(socket, async (message) =>
    message.env ? socket.emit("settings", message) : send(await answer(message)),
  );
  const [{ env, mode }] = await once(socket, "settings");
  process.env = env;
  // What the last stack's copy of `lib` kept with perProcess().
  for (const slot of Object.getOwnPropertySymbols(globalThis))
    if (slot.description.startsWith("tollgate.")) delete globalThis[slot];

  const stack = (await import(`${pathToFileURL(bundle)}?${++copies}`)).createStack(mode);
  try {
    const started = await stack.start();
    answer = started.answer;
    send({ variables: started.variables });
    await Promise.race([ended, started.app?.exited ?? ended]);
  } catch (error) {
    console.error(error);
  }
  // A stack that will not stop must not hold up the next file, which then starts a new host.
  const giveUp = setTimeout(() => process.exit(1), STOP_MS);
  await stack.stop();
  clearTimeout(giveUp);
  socket.end();
}

let last = Promise.resolve();
createServer({ allowHalfOpen: true }, (socket) => {
  last = last.then(() => runStack(socket));
}).listen(address);

// The run removes its folder when it ends. If it was killed instead, signal 0 throws.
setInterval(() => (existsSync(address) ? process.kill(Number(runPid), 0) : process.exit()), 500);

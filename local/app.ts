import { once } from "node:events";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { launch } from "./children";
import { withoutLoadedValues } from "./env-files";
import { LOOPBACK } from "./ports";

export function launchNext(
  args: string[],
  distDir: string,
  variables: Partial<NodeJS.ProcessEnv>,
  echo = true,
) {
  const next = createRequire(import.meta.url).resolve("next/dist/bin/next");
  const NODE_ENV = args[0] === "dev" ? "development" : "production";
  const quiet = { NEXT_TELEMETRY_DISABLED: "1", UPSTASH_DISABLE_TELEMETRY: "1", DO_NOT_TRACK: "1" };
  const env = { ...process.env, ...variables, ...quiet, NODE_ENV, NEXT_DIST_DIR: distDir } as const;
  return launch(process.execPath, [next, ...args], {
    env: args[0] === "dev" ? withoutLoadedValues(env) : env,
    echo,
  });
}

/** Serves the production build in `build`, or with none, the sources through `next dev`. */
export function startApp(options: {
  port: number;
  build?: string;
  /** Where in .next-dev `next dev` compiles. The default is the port. */
  devFolder?: string;
  variables: Partial<NodeJS.ProcessEnv>;
  echo?: boolean;
}) {
  const { port, build, devFolder = port, variables, echo } = options;
  const address = ["--hostname", LOOPBACK, "--port", String(port)];
  // Only clients close idle connections, so a request never races the server closing one.
  const command = build ? ["start", "--keepAliveTimeout", "3600000"] : ["dev"];
  const child = launchNext([...command, ...address], build ?? `.next-dev/${devFolder}`, variables, echo);
  const listening = () =>
    child.ready("Next.js", async () => {
      const socket = connect(port, LOOPBACK);
      await once(socket, "connect").finally(() => socket.destroy());
    });
  return { ...child, listening };
}

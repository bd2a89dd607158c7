import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeFolder, temporaryFolder } from "../support/folders";
import { isolatedEnv } from "../support/stack-process";

const TYPED = "\uFEFFA=1\r\n   \r\nB = 'two words' # A note\r\nexport C=pa\\$word\r\nD=$A/path\r\n";
const MEANT = { A: "1", B: "two words", C: "pa$word", D: "1/path" };

function folderWith(files) {
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), String(text));
  return folder;
}

/** Runs Node.js as a founder's terminal would, with these variables. */
function node(args, variables = {}) {
  const env = { ...isolatedEnv(), NODE_ENV: undefined, ...variables };
  return spawnSync(process.execPath, args, { env, encoding: "utf8" });
}
const printed = (...call: Parameters<typeof node>) => JSON.parse(node(...call).stdout);

test("the stack and the `next dev` that it starts read the same values from .env files", () => {
  const folder = folderWith({
    ".env.local": TYPED,
    ".env": "A=overridden\nE=5\nF=overridden",
    ".env.production": "STRIPE_SECRET_KEY=sk_live_x",
  });
  const stack = `
    import { loadEnvFiles, withoutLoadedValues } from "./local/env-files.ts";
    loadEnvFiles(process.argv[1]);
    console.log(JSON.stringify([process.env, withoutLoadedValues(process.env)]));`;
  const [own, handedOn] = printed(["--import", "tsx", "--input-type=module", "-e", stack, folder], {
    F: "6",
  });
  // `next dev` loads the files again once it watches them.
  const next = `JSON.stringify(require("@next/env").loadEnvConfig(process.argv[1], true, console, true).combinedEnv)`;
  for (const variables of [own, printed(["-p", next, folder], handedOn)]) {
    expect(variables).toMatchObject({ ...MEANT, E: "5", F: "6" });
    expect(variables).not.toHaveProperty("STRIPE_SECRET_KEY");
  }
});

test("a script reads the file that ENV_FILE names, and stops if there is none", () => {
  const folder = folderWith({ ".env.live": TYPED });
  const script = [
    "--import",
    "tsx",
    "--import",
    "./local/attach.ts",
    "--input-type=module",
    "-e",
    "console.log(JSON.stringify(process.env))",
  ];
  expect(printed(script, { ENV_FILE: path.join(folder, ".env.live") })).toMatchObject(MEANT);
  expect(node(script, { ENV_FILE: path.join(folder, ".env.lve") })).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/ENV_FILE cannot be read: .*\.env\.lve/),
  });
});

const LIVE = {
  APP_URL: "https://app.example.com",
  SERVICE_TOKEN: "x".repeat(32),
  SUPABASE_URL: "https://supabase.example.com",
  SUPABASE_PUBLISHABLE_KEY: "sb_publishable_x",
  SUPABASE_SECRET_KEY: "sb_secret_x",
  UPSTASH_REDIS_REST_URL: "https://redis.example.com",
  UPSTASH_REDIS_REST_TOKEN: "x",
  STRIPE_SECRET_KEY: "sk_live_x",
  STRIPE_WEBHOOK_SECRET: "whsec_x",
  INNGEST_EVENT_KEY: "x",
  INNGEST_SIGNING_KEY: "signkey-prod-x",
  SMTP_URL: "smtps://mail.example.com",
  MAIL_FROM: "hello@example.com",
  OPERATOR_EMAIL: "r&d@example.com",
};

test.each([
  [{ STRIPE_WEBHOOK_SECRET: "sk_live_x" }, "STRIPE_WEBHOOK_SECRET must start with whsec_"],
  [{ INNGEST_DEV: "1" }, "INNGEST_DEV must not be set on a production server"],
])("Vercel's production build fails with %j, and says why", (wrong, message) => {
  const variables = { ...LIVE, ...wrong, VERCEL_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" };
  const build = node(["node_modules/next/dist/bin/next", "build"], {
    ...variables,
    NEXT_DIST_DIR: ".next-refused",
  });
  expect(build).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

test.each([
  ["Vercel's production build, with the right variables", { ...LIVE, VERCEL_ENV: "production" }],
  ["a preview's build, with no variables", { VERCEL_ENV: "preview" }],
])("%s, goes ahead", (_, variables) => {
  expect(node(["--import", "tsx", "next.config.ts"], { ...variables, NODE_ENV: "production" }).status).toBe(
    0,
  );
});

import { execFileSync } from "node:child_process";
import type { NextConfig } from "next";

// Vercel promotes a production build without starting it, so a wrong variable has to fail the build.
// The check has a process of its own, because this file cannot import the features' env.ts.
if (process.env.VERCEL_ENV === "production")
  execFileSync(process.execPath, ["--import", "tsx", "scripts/check-env.ts"], { stdio: "inherit" });

// `npm run dev`, `npm run preview` and the tests each build into a folder of their own, so they can run side by side.
const distDir = process.env.NEXT_DIST_DIR;

// A page's content security policy is in lib/content-security.ts.
const SECURITY_HEADERS = {
  // Links in mails carry tokens, and `?next=` carries them on. "no-referrer" would also blank a form's Origin.
  "Referrer-Policy": "strict-origin",
  "Strict-Transport-Security": "max-age=63072000",
  "X-Content-Type-Options": "nosniff",
  "X-Frame-Options": "DENY",
  "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
};

const config: NextConfig = {
  // Unless this and `agentUpgrade` are off, Next.js writes into AGENTS.md.
  agentRules: false,
  experimental: {
    // Next.js lists this as "⨯ agentUpgrade" when it starts. The cross means off.
    agentUpgrade: false,
    // Minifying and source maps take half of a build's time, and a build for tests or a preview needs neither.
    ...(distDir?.startsWith(".next-builds") && {
      turbopackMinify: false,
      turbopackSourceMaps: false,
      preloadEntriesOnStart: false,
    }),
  },
  // The panel lists these calls, which would drown out the rest.
  logging: { incomingRequests: { ignore: [/^\/api\/(inngest|webhooks)/] } },
  poweredByHeader: false,
  headers: async () => [
    { source: "/:path*", headers: Object.entries(SECURITY_HEADERS).map(([key, value]) => ({ key, value })) },
  ],
  // Supabase Auth sends a visitor to the site's root once it has forgotten the sign-in that they come back from.
  redirects: async () => [
    {
      source: "/",
      has: [{ type: "query", key: "error_code" }],
      destination: "/sign-in?setback=expired",
      permanent: false,
    },
  ],
  devIndicators: false,
  allowedDevOrigins: ["127.0.0.1"],
  ...(distDir && {
    distDir,
    // Next.js writes each build folder into tsconfig.json, unless that file extends another.
    // Types are checked by `npm run build` and `npm run typecheck`.
    typescript: { tsconfigPath: "local/tsconfig.next.json", ignoreBuildErrors: true },
  }),
};

export default config;

import type { MetadataRoute } from "next";
import { env } from "@/lib/env";

// APP_URL is read when a request comes, so that a build needs no variable.
export const dynamic = "force-dynamic";

/** Each matches every path that starts with it. Any other private page leads a crawler to the sign-in page. */
const PRIVATE = [
  "/admin",
  "/api/",
  "/auth/",
  "/billing",
  "/dashboard",
  "/invitations/",
  "/orgs/",
  "/settings",
];

export default function robots(): MetadataRoute.Robots {
  return { rules: { userAgent: "*", disallow: PRIVATE }, sitemap: `${env().APP_URL}/sitemap.xml` };
}

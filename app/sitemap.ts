import type { MetadataRoute } from "next";
import { env } from "@/lib/env";
import { settings } from "@/lib/runtime/settings";

// APP_URL is read when a request comes, so that a build needs no variable.
export const dynamic = "force-dynamic";

/** Add your own public pages here. */
const PAGES = ["/", "/pricing", "/terms", "/privacy"];

export default function sitemap(): MetadataRoute.Sitemap {
  const pages = settings().api ? [...PAGES, "/docs/api"] : PAGES;
  return pages.map((page) => ({ url: `${env().APP_URL}${page}` }));
}

import type { Metadata } from "next";
import { connection } from "next/server";
import type { ReactNode } from "react";
import { locale } from "#locale";
import { brand } from "@/lib/brand";
import { serverSeparators } from "@/lib/catalog/separators";
import { env } from "@/lib/env";
import "./theme.css";

export async function generateMetadata(): Promise<Metadata> {
  // APP_URL is read when a request comes, so that a build needs no variable.
  await connection();
  return {
    metadataBase: new URL(env().APP_URL),
    title: { default: brand.name, template: `%s · ${brand.name}` },
    description: brand.description,
    // Next.js adds each page's title and description to these, and the image from opengraph-image.tsx.
    openGraph: { type: "website", siteName: brand.name },
    twitter: { card: "summary_large_image" },
  };
}

const variables = (scheme: "light" | "dark") =>
  Object.entries(brand.colors)
    .map(([name, color]) => `--${name}:${color[scheme]}`)
    .join(";");

const COLORS = `:root{color-scheme:light dark;${variables("light")}}
@media (prefers-color-scheme:dark){:root{${variables("dark")}}}`;

export default async function RootLayout({ children }: { children: ReactNode }) {
  // A page that was rendered at build time could not carry its request's nonce (proxy.ts).
  await connection();
  return (
    <html lang="en" data-locale={locale()} data-separators={JSON.stringify(serverSeparators())}>
      <head>
        <style>{COLORS}</style>
      </head>
      <body>{children}</body>
    </html>
  );
}

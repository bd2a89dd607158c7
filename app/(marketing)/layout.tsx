import Link from "next/link";
import type { ReactNode } from "react";
import { Logo } from "@/components/shell/logo";
import { ButtonLink } from "@/components/ui/button";
import { brand } from "@/lib/brand";
import { hasSessionCookie } from "@/lib/entitlements";
import { settings } from "@/lib/runtime/settings";

export default async function MarketingLayout({ children }: { children: ReactNode }) {
  // Not currentUser(), which would ask Supabase on every visit.
  const signedIn = await hasSessionCookie();
  return (
    <div className="mx-auto flex min-h-dvh max-w-6xl flex-col px-4 sm:px-6">
      <header className="flex h-16 items-center justify-between">
        <Logo />
        <nav aria-label="Main" className="flex items-center sm:gap-1">
          <ButtonLink href="/pricing" variant="ghost" size="sm">
            Pricing
          </ButtonLink>
          {!signedIn && (
            <ButtonLink href="/sign-in" variant="ghost" size="sm">
              Sign in
            </ButtonLink>
          )}
          <ButtonLink href={signedIn ? "/dashboard" : "/sign-up"} size="sm">
            {signedIn ? "Dashboard" : "Sign up"}
          </ButtonLink>
        </nav>
      </header>
      <main className="flex-1 space-y-20 py-14 sm:py-20">{children}</main>
      <footer className="flex flex-wrap gap-x-6 gap-y-3 border-t py-8 text-sm text-subtle">
        <p className="w-full sm:w-auto sm:flex-1">{brand.name}</p>
        {settings().api && <FooterLink href="/docs/api">API reference</FooterLink>}
        <FooterLink href="/pricing">Plans and pricing</FooterLink>
        <FooterLink href="/terms">Terms</FooterLink>
        <FooterLink href="/privacy">Privacy</FooterLink>
      </footer>
    </div>
  );
}

function FooterLink(props: { href: string; children: ReactNode }) {
  return <Link {...props} className="hover:text-foreground" />;
}

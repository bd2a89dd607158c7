"use client";

import { LoaderCircle } from "lucide-react";
import Link, { useLinkStatus } from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";

export type Sections = Record<string, { href: string; label: string; icon: ReactNode }[]>;

export function Navigation({ sections }: { sections: Sections }) {
  const pathname = usePathname();
  return (
    <nav aria-label="Main" className="flex-1 space-y-5">
      {Object.entries(sections).map(([section, links]) => (
        <div key={section} className="space-y-0.5">
          <p className="px-2.5 pb-1 font-medium text-subtle text-xs">{section}</p>
          {links.map(({ href, label, icon }) => (
            <Link
              key={href}
              href={href}
              // A prefetch runs that page's generateMetadata, which may ask Supabase, and saves no round trip.
              prefetch={false}
              aria-current={`${pathname}/`.startsWith(`${href}/`) ? "page" : undefined}
              className="flex items-center gap-2.5 rounded-lg px-2.5 py-2 font-medium text-sm text-subtle hover:bg-muted hover:text-foreground aria-[current]:bg-accent/10 aria-[current]:text-accent"
            >
              <span className="*:size-4">{icon}</span>
              {label}
              <Pending />
            </Link>
          ))}
        </div>
      ))}
    </nav>
  );
}

function Pending() {
  const { pending } = useLinkStatus();
  return pending && <LoaderCircle className="ml-auto size-4 motion-safe:animate-spin" />;
}

"use client";

import { Check, ChevronsUpDown, Plus } from "lucide-react";
import Link from "next/link";
import { Menu, MenuItem, MenuSeparator } from "@/components/ui/menu";

type Org = { id: string; name: string };
type Props = { current: Org; plan: string; orgs: Org[]; mayAdd: boolean };

export function OrgSwitcher({ current, plan, orgs, mayAdd }: Props) {
  return (
    <Menu
      trigger={
        <button
          type="button"
          aria-label={`Switch organization: ${current.name}, ${plan} plan`}
          className="flex w-full cursor-pointer items-center gap-2.5 rounded-lg border p-2 text-left hover:bg-muted"
        >
          <span className="grid size-8 shrink-0 place-items-center rounded-md bg-muted font-semibold text-sm uppercase">
            {[...current.name][0]}
          </span>
          <span className="min-w-0 flex-1">
            <span className="block truncate font-medium text-sm">{current.name}</span>
            <span className="block truncate text-subtle text-xs">{plan} plan</span>
          </span>
          <ChevronsUpDown className="size-4 text-subtle" />
        </button>
      }
    >
      {orgs.map(({ id, name }) => (
        <MenuItem key={id} asChild>
          {/* Not a <Link>: loading a new document leaves nothing of the last org in the router's cache. */}
          <a href={`/orgs/${id}`}>
            <span className="flex-1 truncate">{name}</span>
            {id === current.id && <Check aria-label="current" />}
          </a>
        </MenuItem>
      ))}
      {mayAdd && (
        <>
          <MenuSeparator />
          <MenuItem asChild>
            <Link href="/orgs/new">
              <Plus /> New organization
            </Link>
          </MenuItem>
        </>
      )}
    </Menu>
  );
}

"use client";

import { Check, Copy } from "lucide-react";
import { useRef, useState } from "react";
import { Button } from "./button";

/** Shows text, such as an API key or a command, in a labelled code block with a Copy button. */
export function CopyBlock({ label, children }: { label: string; children: string }) {
  const code = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState(false);

  async function copy() {
    try {
      await navigator.clipboard.writeText(children);
      setCopied(true);
    } catch {
      // The clipboard needs https and permission. Without them, select the text for Ctrl+C.
      if (code.current) getSelection()?.selectAllChildren(code.current);
    }
  }

  return (
    <figure aria-label={label} className="min-w-0 rounded-lg border bg-muted/60">
      <figcaption className="flex items-center justify-between border-b py-1 pr-1 pl-4 text-subtle text-xs">
        {label}
        <Button variant="ghost" size="sm" className="text-xs" onClick={copy} onBlur={() => setCopied(false)}>
          {copied ? <Check /> : <Copy />}
          <span aria-live="polite">{copied ? "Copied" : "Copy"}</span>
        </Button>
      </figcaption>
      <pre className="wrap-anywhere whitespace-pre-wrap p-4 text-[13px] leading-relaxed">
        <code ref={code}>{children}</code>
      </pre>
    </figure>
  );
}

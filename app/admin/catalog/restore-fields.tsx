"use client";

import { useEffect, useRef } from "react";

/**
 * Put it inside a form that leads to a review, so that Back finds what was typed. Submitting writes the fields
 * into the page's address, and the same form reads them from there. `form` tells the forms of one page apart.
 */
export function KeepTyped({ form: name }: { form: string }) {
  const marker = useRef<HTMLSpanElement>(null);

  useEffect(() => {
    const form = marker.current?.closest("form");
    if (!form) return;
    // Hidden fields too: with its old `base`, a form that predates the live catalog is refused.
    const fields = [...form.querySelectorAll<HTMLInputElement>("[name]:not([name^='$'])")];
    const typed = new URLSearchParams(location.search);
    if (typed.get("form") === name) {
      for (const field of fields) {
        if (field.type === "checkbox") field.checked = typed.has(field.name);
        else field.value = typed.get(field.name) ?? field.value;
      }
    }

    function remember() {
      const filled = fields.filter(({ type, checked }) => type !== "checkbox" || checked);
      const query = new URLSearchParams([
        ["form", name],
        ...filled.map((field) => [field.name, field.value]),
      ]);
      history.replaceState(null, "", `?${query}`);
    }
    form.addEventListener("submit", remember);
    return () => form.removeEventListener("submit", remember);
  }, [name]);

  return <span ref={marker} hidden />;
}

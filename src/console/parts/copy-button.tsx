import { useEffect, useState } from "preact/hooks";
import type { IconName } from "../../ui/icon.tsx";
import { Button } from "./controls.tsx";

interface Props {
  label: string;
  text: string;
  icon?: IconName;
  /** Words beside the icon. */
  children?: string;
}

export function CopyButton({ label, text, icon = "copy", children }: Props) {
  const [notice, setNotice] = useState<"Copied" | "The browser refused to copy">();

  useEffect(() => {
    const timer = notice && setTimeout(() => setNotice(undefined), 2000);
    return () => clearTimeout(timer);
  }, [notice]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setNotice("Copied");
    } catch {
      setNotice("The browser refused to copy");
    }
  }

  return (
    <>
      <Button
        icon={notice === "Copied" ? "check" : icon}
        class="quiet"
        aria-label={label}
        title={label}
        onClick={copy}
      >
        {children && <span class="wide-only">{children}</span>}
      </Button>
      <span class={notice ? "toast" : "unseen"} role="status">
        {notice}
      </span>
    </>
  );
}

export const Snippet = ({ label, text }: { label: string; text: string }) => (
  <div class="snippet across">
    <pre>{text}</pre>
    <CopyButton label={`Copy the ${label}`} text={text} />
  </div>
);

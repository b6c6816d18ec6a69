import { CopyButton } from "./copy-button.tsx";

export const Snippet = ({ label, text }: { label: string; text: string }) => (
  <div class="snippet">
    <pre>{text}</pre>
    <CopyButton label={`Copy the ${label}`} text={text} />
  </div>
);

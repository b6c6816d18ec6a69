export const Progress = (props: { label: string; done: number; total: number }) => (
  <progress
    aria-label={props.label}
    value={props.done}
    max={Math.max(props.total, props.done, 1)}
  />
);

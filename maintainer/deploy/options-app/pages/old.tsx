export default function Old() {
  return <h1>Pages Router</h1>;
}

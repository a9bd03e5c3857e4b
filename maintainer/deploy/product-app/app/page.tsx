import { oldPathsResolve } from '@/lib/old-paths';

export default function Home() {
  return <h1 data-old-paths={oldPathsResolve}>One day at a time</h1>;
}

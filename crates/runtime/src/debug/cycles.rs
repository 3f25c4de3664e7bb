//! Finding cycles in a directed graph, without recursion: a chain of objects may be very long.

use std::collections::VecDeque;

/// For each node, the nodes that it points to.
pub(super) type Graph = [Vec<usize>];

/// One short cycle from each strongly connected component that has any. A step is a node and the
/// index of the edge to leave it by.
pub(super) fn find(graph: &Graph) -> Vec<Vec<(usize, usize)>> {
    let component = components(graph);
    let mut arrival = vec![None; graph.len()];
    let roots = (0..graph.len()).filter(|&node| component[node] == node);
    roots.filter_map(|root| shortest_cycle(graph, root, &component, &mut arrival)).collect()
}

/// Names the component of each node by one of its members. This is Kosaraju's algorithm.
fn components(graph: &Graph) -> Vec<usize> {
    let mut incoming = vec![Vec::new(); graph.len()];
    for (node, targets) in graph.iter().enumerate() {
        targets.iter().for_each(|&target| incoming[target].push(node));
    }
    let mut component = vec![usize::MAX; graph.len()];
    for root in finishing_order(graph).into_iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if component[node] == usize::MAX {
                component[node] = root;
                pending.extend(&incoming[node]);
            }
        }
    }
    component
}

fn finishing_order(graph: &Graph) -> Vec<usize> {
    let mut order = Vec::new();
    let mut seen = vec![false; graph.len()];
    let mut path = Vec::new();
    for start in 0..graph.len() {
        if !std::mem::replace(&mut seen[start], true) {
            path.push((start, graph[start].iter()));
        }
        while let Some((node, targets)) = path.last_mut() {
            if let Some(&target) = targets.find(|&&target| !std::mem::replace(&mut seen[target], true)) {
                path.push((target, graph[target].iter()));
            } else {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

/// A breadth-first search within the component. `arrival` has the step that first reached each node.
fn shortest_cycle(
    graph: &Graph,
    root: usize,
    component: &[usize],
    arrival: &mut [Option<(usize, usize)>],
) -> Option<Vec<(usize, usize)>> {
    let mut queue = VecDeque::from([root]);
    while arrival[root].is_none() {
        let node = queue.pop_front()?;
        for (edge, &target) in graph[node].iter().enumerate() {
            if component[target] == root && arrival[target].is_none() {
                arrival[target] = Some((node, edge));
                queue.push_back(target);
            }
        }
    }
    let earlier = |&(node, _): &(usize, usize)| arrival[node].filter(|_| node != root);
    let mut steps: Vec<_> = std::iter::successors(arrival[root], earlier).collect();
    steps.reverse();
    Some(steps)
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn finds_one_cycle_in_each_component_and_none_in_what_hangs_off_it() {
        let graph = [vec![1], vec![4, 2], vec![1, 3], vec![3], vec![]];
        let mut cycles = find(&graph);
        cycles.sort();
        assert_eq!(cycles, [vec![(1, 1), (2, 0)], vec![(3, 0)]]);
    }

    #[test]
    fn a_long_ring_needs_no_stack() {
        let graph: Vec<_> = (0..200_000).map(|node| vec![(node + 1) % 200_000]).collect();
        assert_eq!(find(&graph).iter().map(Vec::len).collect::<Vec<_>>(), [200_000]);
    }
}

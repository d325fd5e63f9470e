"""Small files whose answers are known by hand."""

import fastflow

MIN_COST = """c four units from 1 to 4, one of them forced over the arc from 2 to 4
p min 4 5
n 1 4
n 4 -4
a 1 2 0 4 2
a 1 3 0 2 2
a 2 3 0 2 1
a 2 4 1 3 5
a 3 4 0 5 1
"""
MAX_FLOW = "p max 3 3\nn 1 s\nn 3 t\na 1 2 4\na 2 3 3\na 1 3 2\n"
ASSIGNMENT = "p asn 4 4\nn 1\nn 2\na 1 3 1\na 1 4 2\na 2 3 3\na 2 4 9\n"
PATHS = "p sp 3 3\na 1 2 4\na 1 3 5\na 3 2 -3\n"
MATRIX = """%%MatrixMarket matrix coordinate real general
% the stored zero is an edge
2 2 4
1 1 1.5
1 2 0
2 1 2.5
2 2 4
"""
# Three units at 2.5 + 1.25 through the hub, and two at 7 directly: 25.25.
EDGES = "source,target,capacity,cost\nZürich,Hub,3,2.5\nHub,Köln,,1.25\nZürich,Köln,9,7\n"
NODES = "node,supply\nZürich,5\nKöln,-5\n"


def optimum_of(problem):
    result = fastflow.solve(problem)
    fastflow.verify(problem, result)
    if isinstance(result, fastflow.PathResult):
        return result.distance.tolist()
    return result.value if isinstance(problem, fastflow.MaxFlowProblem) else result.cost


LANES = "from,to,capacity,cost\nmill,depot,3,2.5\ndepot,shop,,1.25\nmill,shop,9,7\n"
PLACES = "name,supply\nmill,5\nshop,-5\n"  # the optimum is 25.25
SHIPPING = """Warehouse,Leeds,York,Hull,Supply
North,4,6,9,50
South,5,3,7,60
East,8,5,2,40
Demand,30,45,35,
"""  # with a surplus, the optimum is 325
RANKS = "student,Bees,Maps\ns1,1,2\ns2,1,2\ns3,1,\ns4,1,3\ns5,2,1\n"

//! Edge lists: what stands above the edges, and which column is which.

use super::file;

#[test]
fn pandas_default_names_are_skipped_where_the_rows_show_it() {
    let headed = [
        ("0,1,2\n1,2,5\n2,3,5\n3,0,5\n", 15.0, 17.0),
        ("0,1\n1,2\n2,3\n3,1\n", 2.0, 3.0),
        ("0,1,2\n1,2,4.0\n2,3,0.5\n", 4.5, 6.5),
        ("0,1\n0,1\n1,2\n0,3\n", 3.0, 4.0),
    ];
    for (content, without, with) in headed {
        let sample = file("a.csv", content);
        let said = sample.read().gives(without).warns("pandas' default column names");
        said.following("--header no").gives(with);
        sample.with("--header yes").gives(without).quietly();
    }
    file("a.csv", "0,1,2\na,b,4\nb,c,5\n").read().gives(9.0).quietly();
    file("a.csv", ",0,1,2\n0,7,8,4\n1,8,9,5\n").read().gives(9.0).quietly();
    file("a.csv", ",,0\na,b,4\nb,c,5\n").read().gives(9.0).quietly();
    file("a.csv", "level_0,level_1,0\na,b,4\n").read().gives(4.0).has_labels(&["a", "b"]);
}

#[test]
fn a_first_edge_that_could_be_a_header_is_kept_with_a_warning() {
    let doubtful = [
        ("a.csv", "0,1\n1,2\n2,3\n0,3\n", 4.0, 3.0),
        ("a.el", "0 1 2\n1 2 4\n2 3 5\n", 11.0, 9.0),
        ("a.el", "0 1\n1 2\n1 3\n1 4\n", 4.0, 3.0),
        ("a.csv", "left,right\namy,bob\nbob,cy\n", 3.0, 2.0),
        ("a.csv", "9,2\n1,2\n1,3\n", 3.0, 2.0),
        ("a.wel", "4 3 2\n1 2 5\n2 4 1\n", 8.0, 6.0),
    ];
    for (name, content, with, without) in doubtful {
        let sample = file(name, content);
        let said = sample.read().gives(with).warns("line 1: read this line as an edge");
        said.following("--header yes").gives(without).quietly();
        said.following("--header no").gives(with).quietly();
    }
    file("a.el", "0 1\n1 2\n2 3\n").read().gives(3.0).quietly();
    file("a.csv", "Edges\n0,1\n1,2\n2,3\n0,3\n").read().following("--header yes").gives(3.0);
}

#[test]
fn names_above_the_edges_are_no_edge() {
    let numbers = file("a.csv", "left,right\n1,2\n2,3\n");
    numbers.read().gives(2.0).following("--header no").gives(3.0);
    let weights = file("a.csv", "left,right,capacity\na,b,4\nb,c,5\n");
    weights.read().gives(9.0).following("--header yes").gives(9.0).quietly();
    file("a.csv", "gene1,gene2\namy,bob\nbob,cy\n").read().gives(2.0).warns("column names");
    file("a.csv", "x1,x2\nx3,x4\nx4,x5\n").read().gives(3.0);
}

#[test]
fn a_line_of_counts_is_no_edge() {
    let weighted = file("count-line.csv", "3,2\n1,2,4\n2,3,5\n");
    weighted.read().gives(9.0).quietly();
    weighted.with("--missing-weight 1").gives(9.0).quietly();
    file("a.csv", "4,3\n1,2\n1,3\n1,4\n").read().gives(3.0).following("--header no").gives(3.0);
    file("a.txt", "3 2\namy bob 4\nbob cy 5\n").read().gives(9.0).quietly();
    let square = file("a.csv", "4,4,3\n1,1,-1\n4,4,-1\n1,4,-1\n");
    square.with("--kind qubo").gives(-3.0).warns("the counts");
    let gap = file("a.csv", "3,9\n1,2,4\n2,3,5\n");
    gap.read().refuses("line 1").following("--missing-weight 1").gives(10.0);
}

#[test]
fn an_index_is_no_vertex() {
    let triangles = [
        ("r-table.csv", "\"\",\"V1\",\"V2\"\n\"1\",2,3\n\"2\",3,4\n\"3\",4,2\n"),
        ("a.txt", "\"V1\" \"V2\"\n\"1\" 2 3\n\"2\" 3 4\n\"3\" 4 2\n"),
        ("a.txt", "\"from\" \"to\"\n\"7\" 2 3\n\"8\" 3 4\n\"12\" 4 2\n"),
        ("a.txt", " source target\n0 2 3\n1 3 4\n2 4 2\n"),
        ("a.csv", "Unnamed: 0,source,target\n0,2,3\n1,3,4\n2,4,2\n"),
        ("a.csv", "0,a,b\n1,b,c\n2,c,a\n"),
    ];
    for (name, content) in triangles {
        file(name, content).read().gives(2.0).quietly();
    }
    file("id-column.csv", "id,source,target\n0,1,2\n1,2,3\n").read().gives(2.0).quietly();
    file("a.csv", "id,friend,weight\n1,5,4\n2,5,5\n").read().gives(9.0);
    let unknown = file("a.csv", "id,a,b\n0,2,3\n1,3,4\n2,4,2\n");
    unknown.read().gives(2.0).following("--columns 2,3").gives(2.0).quietly();
}

#[test]
fn an_index_without_a_name_is_pointed_out() {
    let unweighted = file("a.csv", "0,5,6\n1,6,7\n2,7,5\n3,7,8\n");
    let said = unweighted.read().gives(26.0).warns("it numbers the rows");
    said.following("--columns 2,3").gives(3.0).quietly();
    said.following("--columns 1,2,3").gives(26.0).quietly();
    let weighted = file("a.csv", "0,5,6,4\n1,6,7,5\n2,7,8,1\n");
    weighted.read().gives(10.0).following("--columns 1,2,3").gives(21.0);
    file("a.csv", "0,0,1\n1,0,2\n2,1,2\n3,2,3\n").read().gives(3.0).warns("row numbers");
}

#[test]
fn a_time_is_no_weight() {
    let named =
        file("time-column.csv", "source,target,timestamp\n1,2,1700000000\n2,3,1700000050\n");
    let said = named.read().gives(2.0).warns("ignored `timestamp`, so every edge weighs 1");
    said.following("--weight timestamp").gives(3400000050.0).quietly();
    file("a.csv", "u,v,seen\n1,2,1700000000\n").read().gives(1.0).warns("`seen`");
    file("a.el", "# src dst unixts\n1 2 1700000000\n").read().gives(1.0).warns("`unixts`");

    let rows = "1,2,4,1700000000\n2,3,5,1700000050\n3,1,-1,1700000090\n";
    let fourth = file("fourth-column.csv", rows);
    fourth.read().gives(9.0).following("--columns 1,2,3").gives(9.0).quietly();
    let third = file("a.el", "1 2 1700000000\n2 3 1700000050\n");
    let said = third.read().warns("looks like times");
    said.following("--weight none").gives(2.0).quietly();
    said.following("--weight 3").gives(3400000050.0).quietly();
}

#[test]
fn no_column_of_numbers_is_dropped_or_chosen_in_silence() {
    let one = file("a.csv", "source,target,time\na,b,4\nb,c,5\n");
    one.read().gives(9.0).following("--weight none").gives(2.0).quietly();
    let spare = file("a.csv", "source,target,weight,size,note\na,b,4,1,x\nb,c,5,2,y\n");
    spare.read().gives(9.0).following("--weight size").gives(3.0).quietly();
    let two = file("a.csv", "u,v,time,size\na,b,3,4\n");
    let said = two.read().refuses("`time`, `size` could be the weight");
    said.following("--weight time").gives(3.0).quietly();
    said.following("--weight none").gives(1.0).quietly();
    file("a.csv", "weight,x,y\n4,1,2\n5,2,3\n").read().gives(9.0);
    let unnamed = file("a.csv", "5,6,4,1\n6,7,5,2\n");
    unnamed.read().refuses("4 columns").following("--columns 1,2,3").gives(9.0).quietly();
    let stray = file("a.csv", "a,b,4\nb,c,5,6\nc,d,1\n");
    stray.read().refuses("line 2").following("--columns 1,2,3").gives(10.0);
}

#[test]
fn flags_choose_the_columns() {
    let sample = file("a.txt", "when amount payer payee\n1 4 a b\n2 5 b c\n");
    for flags in ["--columns payer,payee,amount", "--columns Payer,4 --weight amount"] {
        sample.with(flags).gives(9.0).quietly().has_labels(&["a", "b", "c"]);
    }
    sample.with("--columns 3,4,2 --header yes").gives(9.0).quietly();
    sample.with("--columns payer,payee").gives(2.0).quietly();
    sample.with("--columns payer,nobody").refuses("no column `nobody`");
    sample.with("--columns 3,5").refuses("from 1 to 4");
    sample.with("--columns 3,3").refuses("different columns");
    sample.with("--columns 3").refuses("the two ends");
    file("a.mc", "2 1\n1 2 3\n").with("--columns 1,2").refuses("leave out --columns");
    file("a.mc", "2 1\n1 2 3\n").with("--weight w").refuses("leave out --weight");
}

#[test]
fn networkx_attributes_are_not_dropped_in_silence() {
    let capital = file("attribute.edgelist", "0 1 {'Weight': 5}\n1 2 {'Weight': 7}\n");
    capital.read().gives(12.0).following("--weight none").gives(2.0).quietly();
    let other = file("a.edgelist", "0 1 {}\n1 2 {'cost': 7, 'colour': 'red'}\n");
    let said = other.read().gives(2.0).warns("line 2: ignored `cost`");
    said.following("--weight cost").gives(8.0).quietly();
    other.with("--weight cost --missing-weight 3").gives(10.0);
    other.with("--weight price").refuses("`price`").following("--weight cost").gives(8.0);
    file("a.edgelist", "0 1 {'weight': None}\n").read().refuses("line 1: the weight `None`");
}

#[test]
fn a_list_needs_no_header_and_no_extension() {
    file("snap.txt", "# FromNodeId\tToNodeId\n0\t1\n0\t2\n1\t2\n2\t3\n")
        .read()
        .gives(3.0)
        .quietly();
    for content in ["1 2\n2 3\n3 1\n", "0 1\n1 2\n2 0\n", "Edges\n1 7\n7 a\na 1\n"] {
        file("a.txt", content).read().gives(2.0);
    }
    file("a.txt", "left right capacity\n1 2 4\n2 3 5\n").read().gives(9.0);
}

#[test]
fn a_faulty_rudy_file_does_not_pass_for_a_list() {
    let truncated = file("a.txt", "4 3\n1 2\n2 3\n");
    truncated.read().refuses("truncated").following("--format edgelist").gives(3.0);
    file("a.txt", "4 3\n1 2\n2 3\n3 5\n").read().refuses("line 4");
    file("a.txt", "4x 3\n1 2\n2 3\n3 4\n").read().refuses("line 3");
}

#[test]
fn konect_numbers_the_sides_of_a_bipartite_graph_apart() {
    for name in ["bipartite.tsv", "out.bipartite"] {
        let sample = file(name, "% bip unweighted\n% 3 2 2\n1\t1\n1\t2\n2\t1\n");
        sample.read().gives(3.0).quietly().has_labels(&["L1", "L2", "R1", "R2"]);
    }
    file("a.tsv", "% bip unweighted\n1\t3\n2\t3\n").read().gives(2.0).has_labels(&["1", "2", "3"]);
    file("out.a", "% sym unweighted\n3 2\n1 2\n1 3\n").read().gives(2.0);
}

#[test]
fn a_row_of_totals_is_pointed_out() {
    let rows = "id,source,target\n0,1,2\n1,2,3\n";
    file("a.csv", format!("{rows}Total,3,5\n")).read().warns("line 4: read this line as an edge");
    file("a.csv", "u,v,w\nsum,a,4\nsum,b,5\n").read().gives(9.0).quietly();
}

#[test]
fn a_header_among_the_edges_is_pointed_out() {
    for joined in ["source,target\n1,2\nsource,target\n2,3\n", "id,u,v\n0,1,2\nid,u,v\n0,2,3\n"] {
        file("a.csv", joined)
            .read()
            .warns("line 3: read this line as an edge; if it is a repeated");
    }
}

#[test]
fn a_header_without_edges_is_pointed_out() {
    file("a.csv", "source,target,weight\n").read().gives(0.0).warns("the file has no edges");
}

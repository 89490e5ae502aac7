//! Dense networks as ONNX models.

mod array;
mod chain;
mod constants;
mod fold;
mod input;
mod proto;
mod shapes;
mod tensor;

use crate::{Activation, Mlp};
use prost::Message;
use proto::*;
use std::path::Path;

const METADATA: &str = "iesim";

/// In float64, from `input` to `output`, each a batch of rows. `metadata` comes back from [`from_onnx`].
pub fn to_onnx(mlp: &Mlp, metadata: &str) -> Vec<u8> {
    let port = |name: &str, width: usize| {
        let batch = Dimension { value: None, name: Some("batch".into()) };
        let shape = Some(Shape { dim: vec![batch, Dimension { value: Some(width as i64), name: None }] });
        Port { name: name.into(), kind: Some(Type { tensor: Some(TensorType { element: DOUBLE, shape }) }) }
    };
    let mut graph = Graph {
        name: "network".into(),
        input: vec![port("input", mlp.inputs())],
        output: vec![port("output", mlp.outputs())],
        ..Graph::default()
    };
    let mut flowing = "input".to_owned();
    for (depth, layer) in mlp.layers.iter().enumerate() {
        let (outputs, inputs) = (layer.outputs() as i64, layer.inputs() as i64);
        let [weight, bias, sum, value] =
            ["weight", "bias", "sum", "value"].map(|name| format!("layers.{depth}.{name}"));
        for (name, dims, double_data) in [
            (&weight, vec![outputs, inputs], layer.neurons().flat_map(|(row, _)| row.to_vec()).collect()),
            (&bias, vec![outputs], layer.neurons().map(|(_, bias)| bias).collect()),
        ] {
            let tensor =
                Tensor { name: name.clone(), dims, data_type: DOUBLE, double_data, ..Tensor::default() };
            graph.initializer.push(tensor);
        }
        let is_last = depth + 1 == mlp.layers.len();
        let transposed =
            Attribute { name: "transB".into(), int: 1, kind: INT_ATTRIBUTE, ..Attribute::default() };
        graph.node.push(Node {
            input: vec![flowing, weight, bias],
            output: vec![if is_last { "output".into() } else { sum.clone() }],
            op_type: "Gemm".into(),
            attribute: vec![transposed],
        });
        if !is_last {
            let op_type = if mlp.activation == Activation::Relu { "Relu" } else { "Sigmoid" }.into();
            graph.node.push(Node {
                input: vec![sum],
                output: vec![value.clone()],
                op_type,
                attribute: Vec::new(),
            });
        }
        flowing = value;
    }
    let model = Model {
        ir_version: 7,
        producer_name: "iesim".into(),
        graph: Some(graph),
        opset_import: vec![OperatorSet { version: 14 }],
        metadata_props: vec![Entry { key: METADATA.into(), value: metadata.into() }],
    };
    model.encode_to_vec()
}

/// The same function as the model in `bytes`, and its metadata if [`to_onnx`] wrote it. Weights that the model
/// keeps in other files are looked for in `folder`.
pub fn from_onnx(bytes: &[u8], folder: &Path) -> Result<(Mlp, Option<String>), String> {
    let Ok(Model { graph: Some(graph), metadata_props, .. }) = Model::decode(bytes) else {
        return Err("it is not an ONNX model, or not a whole one".into());
    };
    let metadata = metadata_props.into_iter().find(|entry| entry.key == METADATA);
    Ok((fold::into_layers(chain::steps(&graph, folder)?)?, metadata.map(|entry| entry.value)))
}
